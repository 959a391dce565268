// Times nanoflann for the benchmark; ../peers.go describes the arguments. AXES is set when compiling.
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

int main(int argc, char** argv) {
  const std::string dir = argv[1];
  const int repeats = std::stoi(argv[3]);
  const Cloud data(dir + "/data"), queries(dir + "/queries");
  std::unique_ptr<Tree> tree;
  // The constructor builds the index.
  double build = fastest(repeats, [&] { tree = std::make_unique<Tree>(AXES, data, nanoflann::KDTreeSingleIndexAdaptorParams(16)); });
  std::printf("{\"build\": %g, \"seconds\": [", build);
  for (int task = 0; 5 + 2 * task < argc; task++) {
    const size_t k = std::stoul(argv[4 + 2 * task]);
    std::vector<double> answers(std::stoul(argv[5 + 2 * task])), squares(k);
    std::vector<uint32_t> rows(k);
    double seconds = fastest(repeats, [&] {
      for (size_t i = 0; i < answers.size(); i++) {
        tree->knnSearch(&queries.coords[i * AXES], k, rows.data(), squares.data());
        answers[i] = std::sqrt(squares[k - 1]);
      }
    });
    std::ofstream(dir + "/answers" + std::to_string(task), std::ios::binary)
        .write(reinterpret_cast<const char*>(answers.data()), answers.size() * sizeof(double));
    std::printf("%s%g", task ? ", " : "", seconds);
  }
  std::printf("]}\n");
}
