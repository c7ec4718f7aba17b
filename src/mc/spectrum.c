/* The waves of a box that are measured, and their powers in one tiling. */
#include "chains.h"

/* In 1/b. Shorter waves say little about the limit of long ones. */
static const double greatest_q = 2.0;

/* Even the smallest box gets this many shells. */
enum { LEAST_SHELLS = 3 };

/* Each wavevector sums exp(i q.r) times the three perp coordinates and 1. */
enum { SUMS = 4 };

static void WavevectorOf(const Box *box, const int index[3], double q[3]) {
  for (int axis = 0; axis < 3; axis++) q[axis] = 2 * M_PI * index[axis] / BoxLength(box, axis);
}

static double Squared(const double q[3]) { return q[0] * q[0] + q[1] * q[1] + q[2] * q[2]; }

/* In a cube it is the sum of the squares of the indices. */
static int ShellOf(const Spectrum *spectrum, const int index[3]) {
  double q[3];
  WavevectorOf(&spectrum->box, index, q);
  return (int)fmax(1, round(Squared(q) * pow(cbrt(spectrum->volume) / (2 * M_PI), 2)));
}

/* Whether a symmetry of the box takes one wavevector to the other. */
static bool AreAlike(const Box *box, const int first[3], const int second[3]) {
  for (int turn = 0; turn < BoxSymmetries(box) / BOX_MIRRORS; turn++) {
    bool alike = true;
    for (int axis = 0; axis < 3; axis++)
      alike = alike && abs(first[axis]) == abs(second[(axis + turn) % 3]);
    if (alike) return true;
  }
  return false;
}

static PetscErrorCode AddWavevector(Spectrum *spectrum, const int index[3], int first_of_shell) {
  Wavevector *added = &spectrum->wavevectors[spectrum->count++],
             *alike = &spectrum->wavevectors[first_of_shell];
  double q[3];

  PetscFunctionBeginUser;
  *added = (Wavevector){{index[0], index[1], index[2]}, .term = spectrum->term_count};
  WavevectorOf(&spectrum->box, index, q);
  PetscCall(WavePolarisations(q, &added->polarisations));
  while (!AreAlike(&spectrum->box, alike->index, index)) alike++;
  if (alike == added) spectrum->term_count += 3;
  added->term = alike->term;
  for (int k = 0; k < 3; k++) {
    WaveTerm *term = &spectrum->terms[added->term + k];
    *term = (WaveTerm){Squared(q), added->polarisations.alpha[k], .samples = term->samples + 1};
  }
  PetscFunctionReturn(0);
}

/* The indices are numbered as the sums are: x from 0, and y and z from -reach. */
static int GridSize(const Spectrum *spectrum) {
  return (spectrum->reach[0] + 1) * (2 * spectrum->reach[1] + 1) * (2 * spectrum->reach[2] + 1);
}

static int GridPlace(const Spectrum *spectrum, const int index[3]) {
  const int *reach = spectrum->reach;
  return (index[0] * (2 * reach[1] + 1) + index[1] + reach[1]) * (2 * reach[2] + 1) + index[2] +
         reach[2];
}

static PetscErrorCode AddShell(Spectrum *spectrum, int shell) {
  const int *reach = spectrum->reach, first = spectrum->count,
            origin = GridPlace(spectrum, (int[3]){0});
  int index[3];

  PetscFunctionBeginUser;
  for (index[0] = 0; index[0] <= reach[0]; index[0]++)
    for (index[1] = -reach[1]; index[1] <= reach[1]; index[1]++)
      for (index[2] = -reach[2]; index[2] <= reach[2]; index[2]++)
        if (GridPlace(spectrum, index) > origin && ShellOf(spectrum, index) == shell)
          PetscCall(AddWavevector(spectrum, index, first));
  if (spectrum->count > first)
    spectrum->shell_start[++spectrum->shell_count] = spectrum->term_count;
  PetscFunctionReturn(0);
}

PetscErrorCode SpectrumCreate(const Box *box, Spectrum *spectrum) {
  PetscFunctionBeginUser;
  *spectrum =
      (Spectrum){.box = *box, .volume = BoxLength(box, 0) * BoxLength(box, 1) * BoxLength(box, 2)};
  const double side = cbrt(spectrum->volume),
               most = pow(greatest_q / BoxLinkLength() * side / (2 * M_PI), 2);
  const int shells = (int)PetscClipInterval(most, LEAST_SHELLS, MC_MOST_SHELLS);
  for (int axis = 0; axis < 3; axis++)
    spectrum->reach[axis] = (int)(sqrt(shells + 0.5) * BoxLength(box, axis) / side);
  const size_t room = (size_t)GridSize(spectrum);
  PetscCall(PetscCalloc3(room, &spectrum->wavevectors, 3 * room, &spectrum->terms,
                         2 * room * SUMS + 4 * room + 8, &spectrum->work));
  for (int shell = 1; shell <= shells; shell++) PetscCall(AddShell(spectrum, shell));
  PetscFunctionReturn(0);
}

PetscErrorCode SpectrumDestroy(Spectrum *spectrum) {
  return PetscFree3(spectrum->wavevectors, spectrum->terms, spectrum->work);
}

typedef struct {
  double re, im;
} Phase;

static Phase Product(Phase a, Phase b) {
  return (Phase){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* exp(i n angle) for n from -reach to reach, with `phases` pointing at n = 0. */
static void FillPhases(double angle, int reach, Phase *phases) {
  const Phase step = {cos(angle), sin(angle)};
  phases[0] = (Phase){1, 0};
  for (int n = 1; n <= reach; n++) {
    phases[n] = Product(phases[n - 1], step);
    phases[-n] = (Phase){phases[n].re, -phases[n].im};
  }
}

typedef struct {
  double re[SUMS], im[SUMS];
} Sums;

static void AddNode(const Spectrum *spectrum, const double angle[3], const double factor[SUMS],
                    Phase *work, Sums *sums) {
  const int *reach = spectrum->reach;
  Phase *along[3];
  for (int axis = 0; axis < 3; work += 2 * reach[axis++] + 1)
    FillPhases(angle[axis], reach[axis], along[axis] = work + reach[axis]);
  for (const Wavevector *wave = spectrum->wavevectors;
       wave < spectrum->wavevectors + spectrum->count; wave++, sums++) {
    const Phase phase = Product(Product(along[0][wave->index[0]], along[1][wave->index[1]]),
                                along[2][wave->index[2]]);
    for (int k = 0; k < SUMS; k++) {
      sums->re[k] += factor[k] * phase.re;
      sums->im[k] += factor[k] * phase.im;
    }
  }
}

void SpectrumAdd(const Spectrum *spectrum, const Packing *packing, double weight, double *powers) {
  const int nodes = PackingNodeCount(packing);
  Sums *sums = (Sums *)spectrum->work;
  double mean[3] = {0}, unit[3];

  memset(sums, 0, spectrum->count * sizeof *sums);
  WavevectorOf(&spectrum->box, (int[3]){1, 1, 1}, unit);
  for (int node = 0; node < nodes; node++) {
    double angle[3], factor[SUMS] = {[3] = 1};
    PackingNode(packing, 0, node, angle, factor);
    for (int axis = 0; axis < 3; axis++) {
      angle[axis] *= unit[axis];
      mean[axis] += factor[axis] / nodes;
    }
    AddNode(spectrum, angle, factor, (Phase *)(sums + spectrum->count), sums);
  }
  for (const Wavevector *wave = spectrum->wavevectors;
       wave < spectrum->wavevectors + spectrum->count; wave++, sums++)
    for (int k = 0; k < 3; k++) {
      Phase amplitude = {0};
      for (int axis = 0; axis < 3; axis++) {
        amplitude.re +=
            wave->polarisations.axis[k][axis] * (sums->re[axis] - mean[axis] * sums->re[3]);
        amplitude.im +=
            wave->polarisations.axis[k][axis] * (sums->im[axis] - mean[axis] * sums->im[3]);
      }
      powers[wave->term + k] += weight * spectrum->volume *
                                (amplitude.re * amplitude.re + amplitude.im * amplitude.im) /
                                ((double)nodes * nodes * spectrum->terms[wave->term].samples);
    }
}
