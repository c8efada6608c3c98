#include "lammps/fix/fix_options.h"

#include "core/solve/history.h"
#include "lammps/host/versions.h"

#include "atom.h"
#include "update.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <functional>

namespace lammps_electrode {

namespace {

// Hands out the words of a command, checked.
class Words {
public:
  Words(LAMMPS *lmp, const std::vector<std::string> &words, size_t first, std::string command)
      : lmp(lmp), words(words), at(first), command(std::move(command)) {}

  bool done() const { return at >= words.size(); }
  size_t used() const { return at; }
  const std::string &peek() const { return words[at]; }

  [[noreturn]] void refuse(const std::string &message) const {
    stop(FLERR, lmp, "{}: {}", command, message);
  }

  const std::string &word(const std::string &what) {
    if (done()) refuse("missing " + what);
    return words[at++];
  }

  double number(const std::string &what, decltype(finite_number) *read = finite_number) {
    return read(lmp, word(what), command + ": " + what);
  }

  int whole(const std::string &what, int least, int most) {
    const double value = number(what);
    if (value != std::floor(value) || value < least || value > most)
      refuse(compose("{} must be a whole number from {} to {}, not {}", what, least, most,
                     words[at - 1]));
    return static_cast<int>(value);
  }

  bool toggle(const std::string &keyword) {
    const std::string value = utils::lowercase(word("on or off after " + keyword));
    for (const char *yes : {"on", "yes", "true", "1"})
      if (value == yes) return true;
    for (const char *no : {"off", "no", "false", "0"})
      if (value == no) return false;
    refuse(keyword + " must be on or off, not '" + words[at - 1] + "'");
  }

  Setting setting(const std::string &what) { return {lmp, word(what), command + ": " + what}; }

  std::string property(const std::string &keyword) {
    const std::string &name = word("d_name after " + keyword);
    if (name.size() < 3 || name.rfind("d_", 0) != 0)
      refuse(keyword + " takes d_name, a vector of fix property/atom, not '" + name + "'");
    return name.substr(2);
  }

private:
  LAMMPS *lmp;
  const std::vector<std::string> &words;
  size_t at;
  std::string command;
};

void read_algorithm(Words &words, ElectrodeSettings &options) {
  const std::string &name = words.word("mat_inv, mat_cg or cg after algo");
  if (name != "mat_inv" && name != "mat_cg" && name != "cg")
    words.refuse("algo must be mat_inv, mat_cg or cg, not '" + name + "'");
  options.algorithm = name == "cg"       ? ElectrodeSettings::Algorithm::CG
                      : name == "mat_cg" ? ElectrodeSettings::Algorithm::MAT_CG
                                         : ElectrodeSettings::Algorithm::MAT_INV;
  options.tolerance =
      name == "mat_inv" ? 0 : words.number("the tolerance of algo " + name, above_zero);
}

// Our own lists hold only the pairs that matter, so the hint is read and dropped.
void skip_etypes(Words &words) {
  if (!words.done() && utils::strmatch(words.peek(), "^[0-9*]+$"))
    words.word("types");
  else
    words.toggle("etypes");
}

void check_files(const Words &words, const ElectrodeSettings &options) {
  const bool reads_mat = !options.read_mat.empty(), reads_inv = !options.read_inv.empty();
  const bool inverse_file = reads_inv || !options.write_inv.empty();
  const bool any_file = inverse_file || reads_mat || !options.write_mat.empty();
  if (any_file && options.uniform)
    words.refuse("uniform on needs no matrix, so there is none to read or write. Leave out the "
                 "file keyword");
  if (any_file && options.algorithm == ElectrodeSettings::Algorithm::CG)
    words.refuse("algo cg has no matrix to read or write. Use algo mat_inv or mat_cg");
  if (inverse_file && options.algorithm == ElectrodeSettings::Algorithm::MAT_CG)
    words.refuse(
        "algo mat_cg has no inverse to read or write. Use algo mat_inv, or read_mat and write_mat");
  if (reads_inv && reads_mat)
    words.refuse("read_mat and read_inv exclude each other. Keep one of them");
  if (reads_inv && !options.write_mat.empty())
    words.refuse("with read_inv there is no matrix for write_mat. Leave out one of them");
}

void check_widths(LAMMPS *lmp, const Words &words, bool eta_keyword, double positional_eta,
                  ElectrodeSettings &options) {
  if (eta_keyword && !options.pair_style.empty())
    words.refuse("the keywords eta and pair are two sources of eta. Keep one of them");
  const bool keyword_widths = eta_keyword || !options.pair_style.empty();
  if (!keyword_widths && positional_eta == 0)
    words.refuse("missing eta. Give it after the first value, or use the keyword eta or pair");
  if (!keyword_widths) options.eta = positional_eta;
  if (keyword_widths && positional_eta > 0)
    warn(FLERR, lmp, "{}: the keyword {} overrides the positional eta {}", options.name,
         eta_keyword ? "eta" : "pair", positional_eta);
}

void check_wiring(LAMMPS *lmp, const Words &words, const ElectrodeSettings &options) {
  if (options.qtotal && options.symm)
    words.refuse("qtotal and symm on both fix the total charge. Keep one of them");
  if (options.ffield && options.size() < 2)
    words.refuse("ffield on needs two electrodes. Add one with couple");
  if (options.thermostat && !options.holds_any(Held::BY_THERMOSTAT))
    stop(FLERR, lmp, "{} does not take the keyword temp. Use fix electrode/thermo", options.name);
  if (options.holds_any(Held::POTENTIAL) || options.holds_any(Held::BY_THERMOSTAT)) return;
  if (options.qtotal)
    stop(FLERR, lmp, "{} sets every electrode's charge, so it does not take qtotal. Leave that out",
         options.name);
  if (options.symm)
    warn(FLERR, lmp, "{} with symm on ignores the charge of the last electrode, {}", options.name,
         options.electrodes.back().group);
}

// These liquids move, and only conjugate gradients know their constraints.
void check_liquid(const Words &words, const ElectrodeSettings &options) {
  using Algorithm = ElectrodeSettings::Algorithm;
  if (!options.has_molecules() && !options.has_reaxff()) return;
  const char *keyword = options.has_reaxff() ? "pair reaxff" : "molecules";
  if (options.uniform || options.writes_matrix() || options.algorithm == Algorithm::MAT_INV ||
      options.algorithm == Algorithm::MAT_CG)
    words.refuse(compose("the keyword {} needs conjugate gradients with no matrix. Leave out "
                         "uniform, the matrix files and algo, or use algo cg",
                         keyword));
  const std::string given = options.hardness_property + options.electronegativity_property +
                            options.electronegativity_variable;
  if (options.has_reaxff() && !given.empty())
    words.refuse("with pair reaxff the force field gives the hardness and the electronegativity. "
                 "Leave out these keywords");
}

void read_states(LAMMPS *lmp, Words &words, ElectrodeSettings &options) {
  const std::string &name = words.word("the group of an electrode");
  const auto electrode = std::find_if(options.electrodes.begin(), options.electrodes.end(),
                                      [&](const auto &one) { return one.group == name; });
  if (electrode == options.electrodes.end())
    words.refuse(compose("group {} is no electrode of fix {}", name, options.id));
  if (std::string(lmp->update->unit_style) == "lj")
    words.refuse("the table is in eV, which units lj do not have. Use other units");
  elec_file file{words.word("a file name").c_str(), nullptr, {}};
  const double kelvin = words.number("the temperature", not_negative);
  const elec_context context = make_context(lmp);
  elec_states *states = nullptr;
  const elec_status status = elec_states_read(&context, &file, kelvin, &states);
  if (status == ELEC_BAD_FILE)
    stop(FLERR, lmp,
         "Cannot read the density of states in {}: {}. Each row needs an energy in eV, and the "
         "states per eV and atom",
         file.path, static_cast<const char *>(file.problem));
  check(lmp, status);
  electrode->states.reset(states, elec_states_destroy);
}

} // namespace

ElectrodeSettings read_fix_command(LAMMPS *lmp, const std::vector<std::string> &command,
                                   Held held) {
  ElectrodeSettings options;
  options.id = command[0];
  options.name = "fix " + command[2];
  Words words(lmp, command, 3, options.name);
  bool eta_keyword = false;
  const auto add = [&](const std::string &group, Held kind) {
    options.electrodes.push_back(
        {group, kind, words.setting("the value of electrode " + group), nullptr});
  };
  const auto file = [&words](std::string &path) {
    return [&] { path = words.word("a file name"); };
  };
  const std::map<std::string, std::function<void()>> keywords = {
      {"couple", [&] { add(words.word("the group after couple"), held); }},
      {"potential", [&] { add(words.word("the group after potential"), Held::POTENTIAL); }},
      {"charge", [&] { add(words.word("the group after charge"), Held::CHARGE); }},
      {"molecules", [&] { options.molecules.push_back(words.word("the group after molecules")); }},
      {"symm", [&] { options.symm = words.toggle("symm"); }},
      {"ffield", [&] { options.ffield = words.toggle("ffield"); }},
      {"uniform", [&] { options.uniform = words.toggle("uniform"); }},
      {"etypes", [&] { skip_etypes(words); }},
      {"qtotal", [&] { options.qtotal = words.setting("the value of qtotal"); }},
      {"algo", [&] { read_algorithm(words, options); }},
      {"predictor", [&] { options.predictor = words.whole("predictor", 0, ELEC_MOST_PREDICTOR); }},
      {"eta",
       [&] {
         if (eta_keyword) words.refuse("the keyword eta is given twice. Keep one source of eta");
         eta_keyword = true;
         if (!words.done() && words.peek().rfind("d_", 0) == 0)
           options.eta_property = words.property("eta");
         else
           options.eta = words.number("eta (a number or d_name)", above_zero);
       }},
      {"pair", [&] { options.pair_style = words.word("the pair style after pair"); }},
      {"hardness", [&] { options.hardness_property = words.property("hardness"); }},
      {"electronegativity",
       [&] {
         options.electronegativity_property = options.electronegativity_variable = "";
         if (!words.done() && utils::strmatch(words.peek(), "^v_."))
           options.electronegativity_variable = words.word("a variable").substr(2);
         else
           options.electronegativity_property = words.property("electronegativity");
       }},
      {"temp",
       [&] {
         options.thermostat = {words.number("the temperature after temp", not_negative),
                               words.number("the time constant after temp", above_zero),
                               words.whole("the seed after temp", 1, INT_MAX)};
       }},
      {"write_mat", file(options.write_mat)},
      {"write_inv", file(options.write_inv)},
      {"write_vec", file(options.write_vec)},
      {"read_mat", file(options.read_mat)},
      {"read_inv", file(options.read_inv)}};

  add(command[1], held);
  double positional_eta = 0;
  if (!words.done() && words.peek() == "NULL")
    words.word("eta");
  else if (words.done() || keywords.count(words.peek()) == 0)
    positional_eta = words.number("eta", above_zero);

  while (!words.done()) {
    const std::string &keyword = words.word("a keyword");
    const auto known = keywords.find(keyword);
    if (known == keywords.end()) {
      std::string names;
      for (const auto &entry : keywords) names += " " + entry.first;
      words.refuse(compose("unknown keyword '{}'. The keywords are:{}", keyword, names));
    }
    known->second();
  }

  check_widths(lmp, words, eta_keyword, positional_eta, options);
  check_wiring(lmp, words, options);
  check_files(words, options);
  if (options.algorithm == ElectrodeSettings::Algorithm::AUTOMATIC &&
      !(options.read_mat.empty() && options.read_inv.empty()))
    options.algorithm = ElectrodeSettings::Algorithm::MAT_INV;
  check_liquid(words, options);
  return options;
}

int read_fix_modify(LAMMPS *lmp, const std::vector<std::string> &command,
                    ElectrodeSettings &options) {
  Words words(lmp, command, 1, "fix_modify " + command[0]);
  if (command[0] == "timer") {
    options.timer = words.toggle("timer");
  } else if (command[0] == "drift") {
    options.drift = words.number("the distance", not_negative);
  } else if (command[0] == "states") {
    read_states(lmp, words, options);
  } else if (command[0] == "tf") {
    if (options.has_reaxff()) words.refuse("with pair reaxff the force field gives the hardness");
    const auto [first, last] = type_range(FLERR, lmp, words.word("the atom type"));
    const ElectrodeSettings::ThomasFermi metal{
        words.number("the Thomas-Fermi length", not_negative),
        words.number("the atomic volume", above_zero)};
    for (int type = first; type <= last; type++) options.thomas_fermi[type] = metal;
  } else {
    return 0;
  }
  return static_cast<int>(words.used());
}

} // namespace lammps_electrode
