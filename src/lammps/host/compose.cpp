#include "lammps/host/compose.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace lammps_electrode {

namespace {

std::string printed(const std::string &form, double number) {
  std::string digits(std::snprintf(nullptr, 0, form.c_str(), number), ' ');
  std::snprintf(digits.data(), digits.size() + 1, form.c_str(), number);
  return digits;
}

size_t whole_number(std::string_view digits) {
  return std::strtoul(std::string(digits).c_str(), nullptr, 10);
}

} // namespace

std::string Piece::written(std::string_view form) const {
  if (!number) {
    std::string padded = words;
    padded.resize(std::max(words.size(), whole_number(form)), ' ');
    return padded;
  }
  if (!form.empty()) return printed("%" + std::string(form), *number);
  for (const char *shorter : {"%.15g", "%.16g"})
    if (std::string digits = printed(shorter, *number);
        std::strtod(digits.c_str(), nullptr) == *number)
      return digits;
  return printed("%.17g", *number);
}

std::string compose_pieces(std::string_view pattern, std::initializer_list<Piece> pieces) {
  std::string whole;
  for (size_t next = 0; pieces.size() > 0; next++) {
    const size_t open = pattern.find('{'), close = pattern.find('}', open);
    if (close == std::string_view::npos) break;
    const std::string_view field = pattern.substr(open + 1, close - open - 1);
    const size_t colon = std::min(field.find(':'), field.size());
    const size_t which = colon > 0 ? whole_number(field.substr(0, colon)) : next;
    if (which >= pieces.size()) break;
    whole += pattern.substr(0, open);
    whole += pieces.begin()[which].written(field.substr(std::min(colon + 1, field.size())));
    pattern.remove_prefix(close + 1);
  }
  return whole += pattern;
}

} // namespace lammps_electrode
