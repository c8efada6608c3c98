#include "simulation.h"

#include "fuzz.h"

#include "exceptions.h"
#include "fix.h"
#include "force.h"
#include "input.h"
#include "library.h"
#include "modify.h"
#include "pair.h"

#include <algorithm>
#include <memory>
#include <sstream>
#include <string>

namespace {

const char *const CELL = R"(
  clear
  units real
  atom_style charge
  region box block 0 13 0 13 0 14
  create_box 2 box
  mass * 20
  create_atoms 1 single 1 1 1
  create_atoms 1 single 2 1 9
  create_atoms 2 single 1 2 3.5
  create_atoms 2 single 3 3 6.5
  set atom 3 charge 1
  set atom 4 charge -1
  group low id 1
  group high id 2
)";

// Beyond this, the time goes into LAMMPS's ghosts.
constexpr double LONGEST_CUTOFF = 20;

LAMMPS_NS::LAMMPS *simulation = nullptr;
simulation_style style_in_use = LONG_STYLE;
bool cell_is_sound = false;

std::string gaussian_style() {
  return style_in_use == LONG_STYLE ? "lj/cut/coul/long/gauss" : "lj/cut/coul/wolf/gauss";
}

template <typename Action> bool succeeds(Action action) {
  try {
    action();
    return true;
  } catch (const LAMMPS_NS::LAMMPSException &) {
    return false;
  }
}

// Each fuzzer runs in a folder of its own within the build folder.
void open_simulation() {
  const char *words[] = {"fuzz", "-log", "none", "-screen", "none", "-nocite"};
  simulation = static_cast<LAMMPS_NS::LAMMPS *>(
      lammps_open_no_mpi(std::size(words), const_cast<char **>(words), nullptr));
  REQUIRE(simulation && simulation_do("plugin load ../electrodeplugin.so"));
}

} // namespace

bool simulation_do(const char *commands) {
  std::istringstream lines(commands);
  return succeeds([&] {
    for (std::string line; std::getline(lines, line);) simulation->input->one(line);
  });
}

// Clearing takes far longer than all the rest, so it is kept for a run that has failed.
void simulation_start(simulation_style style) {
  if (!simulation) open_simulation();
  if (!cell_is_sound) REQUIRE(simulation_do(CELL));
  cell_is_sound = true;
  // The built-in package has no such style.
  REQUIRE(lammps_has_style(simulation, "compute", "electrode/profile"));
  if (simulation->modify->get_fix_by_id("e")) REQUIRE(simulation_do("unfix e"));
  style_in_use = style;
  const std::string command = std::string("pair_style ") +
                              (style == HYBRID_STYLE ? "hybrid " : "") + gaussian_style() +
                              (style == LONG_STYLE ? " 5 6" : " 0.4 5 6");
  REQUIRE(simulation_do("set type 1 charge 0\nkspace_style none\npair_style none") &&
          simulation_do(command.c_str()));
}

bool simulation_add_electrodes(void) {
  if (style_in_use == LONG_STYLE)
    REQUIRE(simulation_do("kspace_style ewald/electrode 1e-2\n"
                          "kspace_modify gewald 0.4 kmax/ewald 2 2 2"));
  const std::string command =
      "fix e low electrode/thermo -1 couple high 1 temp 300 20 7 pair " + gaussian_style();
  return simulation_do(command.c_str());
}

bool simulation_restart_pair(const uint8_t *record, size_t size) {
  FILE *file = fmemopen(const_cast<uint8_t *>(record), size, "rb");
  REQUIRE(file != nullptr);
  const bool accepted = succeeds([&] { simulation->force->pair->read_restart(file); });
  fclose(file);
  return accepted;
}

// LAMMPS gives a record an allocation of just its length.
bool simulation_restart_fix(const uint8_t *record, size_t size) {
  const auto buffer = std::make_unique<char[]>(size);
  std::copy_n(record, size, buffer.get());
  return succeeds([&] { simulation->modify->get_fix_by_id("e")->restart(buffer.get()); });
}

void simulation_exercise(void) {
  remove("fuzzed.coeff");
  if (!simulation_do("write_coeff fuzzed.coeff")) return;
  if (simulation->force->pair->cutforce < LONGEST_CUTOFF)
    cell_is_sound = simulation_do("run 1 post no");
  REQUIRE(simulation_do("include fuzzed.coeff"));
}
