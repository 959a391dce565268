// Times nanoflann for the benchmark; ../peers.go describes the arguments, which follow the mode: kth, or
// a listing of ../listing.go. AXES is set when compiling.
#include <nanoflann.hpp>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <vector>

struct Cloud {
  std::vector<double> coords;

  explicit Cloud(const std::string& path) : coords(std::filesystem::file_size(path) / sizeof(double)) {
    std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(coords.data()), coords.size() * sizeof(double));
  }
  size_t kdtree_get_point_count() const { return coords.size() / AXES; }
  double kdtree_get_pt(size_t i, size_t axis) const { return coords[i * AXES + axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box&) const { return false; }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, AXES, uint32_t>;

template <class Run>
double fastest(int repeats, Run run) {
  constexpr double patience = 3;
  double best = INFINITY, spent = 0;
  for (; repeats > 0 && spent < patience; repeats--) {
    auto start = std::chrono::steady_clock::now();
    run();
    double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    best = std::min(best, seconds);
    spent += seconds;
  }
  return best;
}

// Each mode returns its seconds for the first `count` queries, and leaves squared distances in `answers`.
struct Modes {
  const Tree& tree;
  const Cloud& queries;
  int repeats;
  size_t count;
  std::vector<double> answers;

  double kth(size_t k) {
    answers.resize(count);
    std::vector<double> squares(k);
    std::vector<uint32_t> rows(k);
    return fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) {
        tree.knnSearch(&queries.coords[i * AXES], k, rows.data(), squares.data());
        answers[i] = squares[k - 1];
      }
    });
  }

  double nearest(size_t k) {
    answers.resize(count * k);
    std::vector<uint32_t> rows(count * k);
    return fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) tree.knnSearch(&queries.coords[i * AXES], k, &rows[i * k], &answers[i * k]);
    });
  }

  double within(double radius) {
    std::vector<std::pair<uint32_t, double>> found;
    const auto search = [&](size_t i) { tree.radiusSearch(&queries.coords[i * AXES], radius * radius, found, nanoflann::SearchParams()); };
    const double seconds = fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) search(i);
    });
    // Keeping the lists is not timed.
    for (size_t i = 0; i < count; i++) {
      search(i);
      for (const auto& item : found) answers.push_back(item.second);
    }
    return seconds;
  }
};

int main(int argc, char** argv) {
  const std::string mode = argv[1], dir = argv[2];
  const int repeats = std::stoi(argv[4]);
  const Cloud data(dir + "/data"), queries(dir + "/queries");
  std::unique_ptr<Tree> tree;
  // The constructor builds the index.
  double build = fastest(repeats, [&] { tree = std::make_unique<Tree>(AXES, data, nanoflann::KDTreeSingleIndexAdaptorParams(16)); });
  std::printf("{\"build\": %g, \"seconds\": [", build);
  for (int task = 0; 6 + 2 * task < argc; task++) {
    const double size = std::stod(argv[5 + 2 * task]);
    Modes run{*tree, queries, repeats, std::stoul(argv[6 + 2 * task]), {}};
    const double seconds = mode == "kth" ? run.kth(size) : mode == "nearest" ? run.nearest(size) : run.within(size);
    for (double& answer : run.answers) answer = std::sqrt(answer);
    std::ofstream(dir + "/answers" + std::to_string(task), std::ios::binary)
        .write(reinterpret_cast<const char*>(run.answers.data()), run.answers.size() * sizeof(double));
    std::printf("%s%g", task ? ", " : "", seconds);
  }
  std::printf("]}\n");
}
