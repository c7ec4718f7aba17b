/* Times the tuned expander, with each set of vector instructions, against the plain one. */
#include <time.h>

#include "support/canonical_tiling.h"
#include "support/plain_expander.h"
#include "support/surface_sample.h"

enum { SURFACES = 20000, PLAIN_STRIDE = 20 };

typedef bool (*Expand)(Expander *, const uint8_t *, size_t, SurfaceSink, void *);

/* Does for a successor what the search needs done. */
static bool Encode(void *context, const Outline *outline, Shares added) {
  static uint8_t bytes[4 * TILING_MAX_SURFACE_BYTES];
  const Expander *expander = context;
  const Frame frame = OutlineFrame(outline, expander->torus, expander->partials);
  (void)added;
  return OutlineEncode(outline, frame, expander->torus, expander->partials, bytes) > 0;
}

/* Surfaces a second of processor time. The first pass only fills the tables. */
static double Rate(Tiling *tiling, Expand expand, const SurfaceSample *sample, int stride) {
  Expander *expander = CanonicalExpander(tiling);
  double rate = 0;
  for (int pass = 0; pass < 2; pass++) {
    const clock_t start = clock();
    int count = 0;
    for (int i = 0; i < sample->count; i += stride, count++)
      if (!expand(expander, sample->surface[i].bytes, sample->surface[i].size, Encode, expander))
        abort();
    rate = count * (double)CLOCKS_PER_SEC / (double)(clock() - start + 1);
  }
  return rate;
}

int main(int argc, char **argv) {
  const char *base = argc > 1 ? argv[1] : "8/5x5/3";
  Tiling *tiling = CanonicalOn(base, KernelsFastest());
  SurfaceSample sample = SurfaceSampleCollect(tiling, SURFACES);
  const double plain = Rate(tiling, PlainExpand, &sample, PLAIN_STRIDE);
  TilingDestroy(&tiling);
  printf("Expanders on the first %d surfaces of %s, one core\n", sample.count, base);
  printf("%-16s %12s %10s\n%-16s %12.0f %10.1f\n", "expander", "surfaces/s", "to plain", "plain",
         plain, 1.0);
  for (int i = 0; KernelsAvailable(i); i++) {
    tiling = CanonicalOn(base, KernelsAvailable(i));
    const double rate = Rate(tiling, ExpanderExpand, &sample, 1);
    printf("tuned, %-9s %12.0f %10.1f\n", KernelsAvailable(i)->name, rate, rate / plain);
    TilingDestroy(&tiling);
  }
  SurfaceSampleFree(&sample);
  return 0;
}
