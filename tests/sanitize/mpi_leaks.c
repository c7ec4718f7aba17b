/* Linked into every program built with SANITIZE=1, to excuse MPI's own leaks and no others.
 * Suppressions alone would need full stack traces, which make each launch ten times slower. */
#include <dlfcn.h>
#include <mpi.h>

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>

/* Returns the result of a call whose allocations are never reported. */
#define RETURN_UNCHECKED(call)                                                                     \
  __lsan_disable();                                                                                \
  const int code = call;                                                                           \
  __lsan_enable();                                                                                 \
  return code

int MPI_Init(int *argc, char ***argv) { RETURN_UNCHECKED(PMPI_Init(argc, argv)); }

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
  RETURN_UNCHECKED(PMPI_Init_thread(argc, argv, required, provided));
}

int MPI_Finalize(void) { RETURN_UNCHECKED(PMPI_Finalize()); }

/* The objects that a stopped solver leaves behind keep PETSc's keys alive. */
int MPI_Comm_create_keyval(MPI_Comm_copy_attr_function *comm_copy_attr_fn,
                           MPI_Comm_delete_attr_function *comm_delete_attr_fn, int *comm_keyval,
                           void *extra_state) {
  RETURN_UNCHECKED(
      PMPI_Comm_create_keyval(comm_copy_attr_fn, comm_delete_attr_fn, comm_keyval, extra_state));
}

/* Open MPI's plug-ins stay loaded, so that what only they point to is not taken for lost. */
int dlclose(void *handle) {
  (void)handle;
  return 0;
}

/* The launcher's client allocates on a thread of its own, and Open MPI never frees a file's shared
 * pointer. HDF5 loses the headers of a damaged file; a handle left open is never seen as lost. The
 * C library loses its copy of LOCPATH. */
const char *__lsan_default_suppressions(void) {
  return "leak:libpmix\nleak:libevent\nleak:mca_sharedfp\nleak:libhdf5\nleak:__argz_add_sep\n";
}
const char *__lsan_default_options(void) { return "print_suppressions=0"; }
#endif
