#ifndef ELECTRODE_CITATION_H
#define ELECTRODE_CITATION_H

#include "citeme.h"
#include "lammps.h"

namespace lammps_electrode {

// Adds the paper on the method to LAMMPS's reminder, which names it once. Its first line is the
// short form.
inline void cite_the_method(LAMMPS_NS::LAMMPS *lmp) {
  if (!lmp->citeme) return;
  lmp->citeme->add(
      "lammps-electrode follows the ELECTRODE paper: doi:10.1063/5.0099239\n\n"
      "@article{AhrensIwers2022,\n"
      " author = {L. J. V. Ahrens-Iwers and M. Janssen and S. R. Tee and R. H. "
      "Mei{\\ss}ner},\n"
      " title = {{ELECTRODE}: An electrochemistry package for atomistic simulations},\n"
      " journal = {J. Chem. Phys.},\n"
      " volume = {157},\n"
      " pages = {084801},\n"
      " year = {2022},\n"
      " doi = {10.1063/5.0099239}\n"
      "}\n\n");
}

} // namespace lammps_electrode
#endif
