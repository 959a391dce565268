// Adapts nanoflann to harness.hpp.
#include <nanoflann.hpp>

#include "harness.hpp"

class Nanoflann {
 public:
  // The index is built by its constructor.
  explicit Nanoflann(Cloud& cloud)
      : source_{cloud.at(0), cloud.size()}, index_(AXES, source_, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size)) {}

  void nearest(double* query, size_t k, uint32_t* rows, double* squares) { index_.knnSearch(query, k, rows, squares); }
  size_t within(double* query, double square) { return index_.radiusSearch(query, square, found_); }
  double found(size_t i) { return found_[i].second; }

 private:
  static constexpr size_t leaf_size = 16;

  struct Source {
    const double* coords;
    size_t count;

    size_t kdtree_get_point_count() const { return count; }
    double kdtree_get_pt(size_t i, size_t axis) const { return coords[i * AXES + axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box&) const { return false; }
  };

  Source source_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Source>, Source, AXES, uint32_t> index_;
  std::vector<nanoflann::ResultItem<uint32_t, double>> found_;
};

int main(int argc, char** argv) { measure<Nanoflann>(argc, argv); }
