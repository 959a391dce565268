// Adapts pico_tree 1.0 to harness.hpp.
#include <pico_tree/kd_tree.hpp>
#include <pico_tree/map_traits.hpp>

#include "harness.hpp"

class PicoTree {
 public:
  explicit PicoTree(Cloud& cloud) : tree_(Space(cloud.at(0), cloud.size()), pico_tree::max_leaf_size_t(leaf_size)) {}

  void nearest(double* query, size_t k, uint32_t* rows, double* squares) {
    if (k == 1) {
      found_.resize(1);
      tree_.search_nn(Point(query), found_[0]);
    } else {
      tree_.search_knn(Point(query), k, found_);
    }
    for (size_t i = 0; i < k; i++) {
      rows[i] = found_[i].index;
      squares[i] = found_[i].distance;
    }
  }

  size_t within(double* query, double square) {
    tree_.search_radius(Point(query), square, found_, /*sort=*/true);
    return found_.size();
  }

  double found(size_t i) { return found_[i].distance; }

 private:
  static constexpr size_t leaf_size = 16;

  using Point = pico_tree::point_map<double, AXES>;
  using Space = pico_tree::space_map<Point>;

  pico_tree::kd_tree<Space> tree_;
  std::vector<pico_tree::neighbor<int, double>> found_;
};

int main(int argc, char** argv) { measure<PicoTree>(argc, argv); }
