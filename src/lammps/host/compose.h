// Puts values into a text. LAMMPS's copy of the fmt library differs between its versions, so
// nothing of it is used, and LAMMPS is given finished strings only.
#ifndef ELECTRODE_COMPOSE_H
#define ELECTRODE_COMPOSE_H

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace lammps_electrode {

// One value for compose().
class Piece {
public:
  template <typename Value> explicit Piece(const Value &value) {
    if constexpr (std::is_floating_point_v<Value>)
      number = value;
    else if constexpr (std::is_same_v<Value, char>)
      words = std::string(1, value);
    else if constexpr (std::is_integral_v<Value>)
      words = std::to_string(value);
    else
      words = value;
  }

  std::string written(std::string_view form) const;

private:
  std::optional<double> number;
  std::string words;
};

std::string compose_pieces(std::string_view pattern, std::initializer_list<Piece> pieces);

// Each {} in the pattern takes the next value, and {1} takes the second. A real number gets the
// fewest digits that read back exactly, or printf's form after a colon, as in {:10.4f}. After a
// colon, words take a width. Without values the pattern is left as it is.
template <typename... Values>
std::string compose(std::string_view pattern, const Values &...values) {
  return compose_pieces(pattern, {Piece(values)...});
}

} // namespace lammps_electrode
#endif
