// Times a C++ library for the benchmark. ../internal/harness/peers.go describes the arguments,
// which follow the mode: kth, or a listing of ../internal/suites/listing.go. AXES is set when compiling.
//
// A library is adapted by a class that is built from a Cloud, works in squared distances, and has these methods:
//
//   void nearest(double* query, size_t k, uint32_t* rows, double* squares);  // writes the k nearest, in order
//   size_t within(double* query, double square);  // finds those within a radius, in order, and returns how many
//   double found(size_t i);                       // returns the i-th of the squares that `within` found
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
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
  size_t size() const { return coords.size() / AXES; }
  double* at(size_t i) { return &coords[i * AXES]; }
};

template <class Run>
double fastest(int repeats, Run run) {
  constexpr double patience = 1;  // As in ../internal/harness/measure.go.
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
template <class Tree>
struct Modes {
  Tree& tree;
  Cloud& queries;
  int repeats;
  size_t count;
  std::vector<double> answers;

  double kth(size_t k) {
    answers.resize(count);
    std::vector<double> squares(k);
    std::vector<uint32_t> rows(k);
    return fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) {
        tree.nearest(queries.at(i), k, rows.data(), squares.data());
        answers[i] = squares[k - 1];
      }
    });
  }

  double nearest(size_t k) {
    answers.resize(count * k);
    std::vector<uint32_t> rows(count * k);
    return fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) tree.nearest(queries.at(i), k, &rows[i * k], &answers[i * k]);
    });
  }

  double within(double radius) {
    const double seconds = fastest(repeats, [&] {
      for (size_t i = 0; i < count; i++) tree.within(queries.at(i), radius * radius);
    });
    // Keeping the lists is not timed.
    for (size_t i = 0; i < count; i++) {
      const size_t length = tree.within(queries.at(i), radius * radius);
      for (size_t j = 0; j < length; j++) answers.push_back(tree.found(j));
    }
    return seconds;
  }
};

template <class Tree>
void measure(int argc, char** argv) {
  const std::string mode = argv[1], dir = argv[2];
  const int repeats = std::stoi(argv[4]);
  Cloud data(dir + "/data"), queries(dir + "/queries");
  std::unique_ptr<Tree> tree;
  double build = fastest(repeats, [&] { tree = std::make_unique<Tree>(data); });
  std::printf("{\"build\": %g, \"seconds\": [", build);
  for (int task = 0; 6 + 2 * task < argc; task++) {
    const double size = std::stod(argv[5 + 2 * task]);
    Modes<Tree> run{*tree, queries, repeats, std::stoul(argv[6 + 2 * task]), {}};
    const double seconds = mode == "kth" ? run.kth(size) : mode == "nearest" ? run.nearest(size) : run.within(size);
    for (double& answer : run.answers) answer = std::sqrt(answer);
    std::ofstream(dir + "/answers" + std::to_string(task), std::ios::binary)
        .write(reinterpret_cast<const char*>(run.answers.data()), run.answers.size() * sizeof(double));
    std::printf("%s%g", task ? ", " : "", seconds);
  }
  std::printf("]}\n");
}
