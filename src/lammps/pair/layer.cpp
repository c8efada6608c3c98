#include "lammps/pair/layer.h"

#include <algorithm>
#include <functional>

namespace lammps_electrode {

namespace {

bool has_vdw(const elec_pair_coeff &coeff) {
  return elec_vdw_reach(coeff.vdw) > 0;
}

bool is_coulomb(const Layer &layer) {
  return layer.model.cut_coul > 0;
}

bool are_alike(const Layer &a, const Layer &b) {
  const elec_form &u = a.model.form, &v = b.model.form;
  return is_coulomb(a) == is_coulomb(b) && a.charges == b.charges &&
         a.model.shift_vdw == b.model.shift_vdw && u.kind == v.kind &&
         u.damping_order == v.damping_order && u.switch_start == v.switch_start &&
         u.switch_end == v.switch_end;
}

bool overlap(const Layer &a, const Layer &b) {
  for (size_t k = 0; k < a.coeffs.size(); k++)
    if (has_vdw(a.coeffs[k]) && has_vdw(b.coeffs[k])) return true;
  return false;
}

// How many of the layer's terms could share the lists of the Coulomb term.
size_t count_shared(const Layer &coulomb, const Layer &layer) {
  const elec_form_kind form = layer.model.form.kind;
  size_t shared = 0;
  for (size_t k = 0; k < layer.coeffs.size() && form != ELEC_CURVE && form != ELEC_DAMPING; k++)
    shared += has_vdw(layer.coeffs[k]) && coulomb.coeffs[k].coulomb_scale != 0;
  return shared;
}

// Sites off the atoms, or a shorter range, give the Coulomb term other lists.
void share_lists(Layer &coulomb, std::vector<Layer> &layers) {
  if (coulomb.charges != Layer::Charges::OWN || coulomb.model.coulomb_range > 0) return;
  Layer &most =
      *std::max_element(layers.begin(), layers.end(), [&](const Layer &a, const Layer &b) {
        return count_shared(coulomb, a) < count_shared(coulomb, b);
      });
  if (count_shared(coulomb, most) == 0) return;
  coulomb.model.form = most.model.form;
  coulomb.model.shift_vdw = most.model.shift_vdw;
  for (size_t k = 0; k < most.coeffs.size(); k++)
    if (coulomb.coeffs[k].coulomb_scale != 0) std::swap(coulomb.coeffs[k].vdw, most.coeffs[k].vdw);
}

} // namespace

Layer::Layer(int types, double coulomb) : coeffs(static_cast<size_t>(types + 1) * (types + 1)) {
  model.types = types + 1;
  model.coulomb = coulomb;
}

bool Layer::is_empty() const {
  return std::none_of(coeffs.begin(), coeffs.end(),
                      [](const elec_pair_coeff &coeff) {
                        return has_vdw(coeff) || coeff.coulomb_scale != 0;
                      }) &&
         std::count(has_self.begin(), has_self.end(), 1) == 0;
}

elec_pair_model Layer::view() const {
  elec_pair_model whole = model;
  whole.coeff = coeffs.data();
  whole.eta = eta.empty() ? nullptr : eta.data();
  whole.has_self = has_self.empty() ? nullptr : has_self.data();
  return whole;
}

// Thole's term replaces what special_bonds has left of 1 / r, and the other is weighted like it.
elec_pair_special Layer::weights(const double lj[4], const double coul[4]) const {
  const bool damping = model.form.kind == ELEC_DAMPING, thole = charges == Charges::DIPOLE;
  elec_pair_special special{};
  for (int level = 0; level < (damping ? ELEC_OWN_DRUDE : ELEC_LEVELS); level++) {
    const int bonds = level == ELEC_OWN_DRUDE ? 1 : level;
    special.lj[level] = !damping ? lj[bonds] : thole ? 1 : coul[bonds];
    special.coul[level] = !damping ? coul[bonds] : thole ? 1 - coul[bonds] : 0;
  }
  return special;
}

std::vector<Layer> merged(std::vector<Layer> terms) {
  std::vector<Layer> layers;
  for (Layer &term : terms) {
    const auto layer = std::find_if(layers.begin(), layers.end(), [&](const Layer &other) {
      return are_alike(other, term) && !overlap(other, term);
    });
    if (layer == layers.end()) {
      layers.push_back(std::move(term));
      continue;
    }
    for (size_t k = 0; k < term.coeffs.size(); k++) {
      layer->coeffs[k].coulomb_scale += term.coeffs[k].coulomb_scale;
      if (has_vdw(term.coeffs[k])) layer->coeffs[k].vdw = term.coeffs[k].vdw;
    }
  }
  if (const auto coulomb = std::find_if(layers.begin(), layers.end(), is_coulomb);
      coulomb != layers.end())
    share_lists(*coulomb, layers);
  layers.erase(std::remove_if(layers.begin(), layers.end(), std::mem_fn(&Layer::is_empty)),
               layers.end());
  return layers;
}

} // namespace lammps_electrode
