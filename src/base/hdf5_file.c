/* Opens and closes HDF5 files. One is written through MPI-IO under a temporary name, read back, and
 * then renamed, so that a file that has its name is whole. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hdf5_private.h"
#include "phason/base/shared_paths.h"
#include "phason/base/utf8.h"
#include "phason/base/whole_file.h"

#define CANNOT_WRITE                                                                               \
  "Cannot write %s: %s. Check the folder and its free space, then run the same command again."
#define OTHER_FORMAT "%s is not a %s. Choose another file."

/* Room for the headers that HDF5 writes between the arrays, as late as when it closes. */
enum { HEADER_BYTES = 64 << 10, FORMAT_NAME_SIZE = 64 };

/* After an H5Fclose that failed, HDF5 1.10 keeps a handle to freed memory, and crashes on it when
 * it shuts down. It does that at exit and, if it started after MPI, in MPI_Finalize. Started like
 * this it does neither, and nothing is lost, as every file is closed by its owner. */
__attribute__((constructor)) static void StartHdf5WithoutShutdown(void) {
  (void)H5dont_atexit();
  (void)H5open();
}

/* Open MPI sets up a shared file pointer for every file, though HDF5 never uses it. Of its three
 * kinds, `lockedfile` takes file locks and overflows a buffer on a long path, and `sm` waits on one
 * semaphore for all files of the same name on a node. The third only makes empty side files. */
__attribute__((constructor)) static void ChooseHarmlessFilePointers(void) {
  (void)setenv("OMPI_MCA_sharedfp", "^lockedfile,sm", 0);
}

bool Hdf5Expect(Hdf5File *h5, bool worked, const char *part) {
  if (worked) return true;
  if (h5->temporary[0])
    DeferError(h5->deferred, PETSC_ERR_FILE_WRITE, CANNOT_WRITE, h5->path,
               "the disk did not keep all of it");
  else
    DeferError(h5->deferred, PETSC_ERR_FILE_READ, "%s is damaged, in its %s. %s", h5->path, part,
               h5->format->cure);
  return false;
}

PetscErrorCode Hdf5Require(Hdf5File *h5, PetscBool sound, const char *part) {
  Hdf5Expect(h5, sound, part);
  return DeferredErrorShare(h5->comm, h5->deferred);
}

static void NoteWriteError(Hdf5File *h5) {
  DeferError(h5->deferred, PETSC_ERR_FILE_WRITE, CANNOT_WRITE, h5->path, strerror(errno));
}

PetscErrorCode Hdf5Reserve(Hdf5File *h5) {
  const off_t bytes = (off_t)(h5->array_bytes + HEADER_BYTES);
  if (h5->descriptor >= 0 && fallocate(h5->descriptor, FALLOC_FL_KEEP_SIZE, 0, bytes) != 0 &&
      (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
    NoteWriteError(h5);
  return DeferredErrorShare(h5->comm, h5->deferred);
}

static PetscErrorCode Allocate(MPI_Comm comm, const char *path, const Hdf5Format *format,
                               DeferredError *deferred, Hdf5File **h5) {
  Hdf5File *self;

  PetscFunctionBeginUser;
  PetscCheck(strlen(path) + sizeof ".part" <= PATH_MAX, comm, PETSC_ERR_USER_INPUT,
             "The path %s is too long. Choose a shorter one.", Utf8Excerpt(path).text);
  PetscCall(PetscNew(&self));
  *self = (Hdf5File){.comm = comm,
                     .format = format,
                     .deferred = deferred,
                     .descriptor = -1,
                     .file = H5I_INVALID_HID};
  PetscCall(PetscStrncpy(self->path, path, sizeof self->path));
  PetscCallMPI(MPI_Comm_rank(comm, &self->rank));
  PetscCallMPI(MPI_Comm_size(comm, &self->ranks));
  (void)H5Eget_auto2(H5E_DEFAULT, &self->error_printer, &self->error_printer_data);
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  *h5 = self;
  PetscFunctionReturn(0);
}

/* Many cluster file systems have no flock, and a file that has its name is never written. */
static hid_t AccessWithoutLocks(void) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  (void)H5Pset_file_locking(access, false, true);
#endif
  return access;
}

/* The layout of HDF5 1.8 is the oldest in which every header has a checksum. With no times in
 * it, the same content gives the same bytes. */
static hid_t CreateParallel(const Hdf5File *h5) {
  const hid_t access = AccessWithoutLocks(), creation = H5Pcreate(H5P_FILE_CREATE);
  hid_t file = H5I_INVALID_HID;
  if (H5Pset_fapl_mpio(access, h5->comm, MPI_INFO_NULL) >= 0 &&
      H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0 &&
      H5Pset_obj_track_times(creation, false) >= 0)
    file = H5Fcreate(h5->temporary, H5F_ACC_TRUNC, creation, access);
  Hdf5Release(creation);
  Hdf5Release(access);
  return file;
}

/* Each rank reads for itself, so none can be left waiting for one that met damage. */
static hid_t OpenSerial(const char *path) {
  const hid_t access = AccessWithoutLocks(), file = H5Fopen(path, H5F_ACC_RDONLY, access);
  Hdf5Release(access);
  return file;
}

static PetscErrorCode CloseFile(Hdf5File *h5) {
  const bool closed = h5->file < 0 || H5Fclose(h5->file) >= 0;
  h5->file = H5I_INVALID_HID;
  return Hdf5Require(h5, closed, "header");
}

/* The temporary name is fixed, so that what a killed run left does not go on filling the disk. */
static void RemoveLeftovers(const char *temporary) {
  char side_file[PATH_MAX + 32];
  (void)unlink(temporary);
  for (int rank = 0, found = 1; found; rank++) {
    (void)snprintf(side_file, sizeof side_file, "%s.data.%d", temporary, rank);
    found = unlink(side_file) == 0;
    (void)snprintf(side_file, sizeof side_file, "%s.metadata.%d", temporary, rank);
    found |= unlink(side_file) == 0;
  }
}

/* MPI-IO does not say why it fails, so a trial file comes first. That must go again, since Lustre
 * applies MPI's striping hints only to a file that MPI itself makes. */
static PetscErrorCode TryTemporary(Hdf5File *h5) {
  PetscFunctionBeginUser;
  if (h5->rank == 0) {
    RemoveLeftovers(h5->temporary);
    h5->descriptor = open(h5->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (h5->descriptor < 0) NoteWriteError(h5);
  }
  PetscCall(Hdf5Reserve(h5));
  if (h5->descriptor >= 0 && (close(h5->descriptor) | unlink(h5->temporary))) NoteWriteError(h5);
  h5->descriptor = -1;
  PetscCall(DeferredErrorShare(h5->comm, h5->deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5Create(MPI_Comm comm, const char *path, const Hdf5Format *format,
                          DeferredError *deferred, Hdf5File **h5) {
  PetscFunctionBeginUser;
  PetscCall(Allocate(comm, path, format, deferred, h5));
  Hdf5File *self = *h5;
  (void)snprintf(self->temporary, sizeof self->temporary, "%s.part", path);
  PetscCall(TryTemporary(self));
  if (deferred->code) PetscFunctionReturn(0);
  self->file = CreateParallel(self);
  if (self->file < 0)
    DeferError(deferred, PETSC_ERR_FILE_WRITE,
               "MPI-IO cannot create %s. Choose a folder that every node can write to, with no "
               "colon in its path.",
               path);
  if (self->rank == 0) self->descriptor = open(self->temporary, O_WRONLY | O_CLOEXEC);
  if (self->rank == 0 && self->descriptor < 0) NoteWriteError(self);
  PetscCall(Hdf5Reserve(self));
  PetscCall(Hdf5WriteText(self, "format", format->name));
  PetscCall(Hdf5WriteNumbers(self, "format_version", HDF5_INT64, 1, &format->version));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5Commit(Hdf5File **h5) {
  Hdf5File *self = *h5;
  const DeferredError *deferred = self->deferred;

  PetscFunctionBeginUser;
  /* This has every rank sync what it wrote, on its own node. */
  if (!deferred->code) Hdf5Expect(self, H5Fflush(self->file, H5F_SCOPE_GLOBAL) >= 0, "header");
  PetscCall(CloseFile(self));
  /* Open MPI's own MPI-IO reports success for writes that failed, so only reading shows that the
   * file is whole. */
  if (!deferred->code) {
    self->file = OpenSerial(self->temporary);
    PetscCall(Hdf5Require(self, self->file >= 0, "header"));
    PetscCall(Hdf5Verify(self));
    PetscCall(CloseFile(self));
  }
  if (self->descriptor >= 0) {
    if (!deferred->code && fsync(self->descriptor) != 0 && errno != EINVAL) NoteWriteError(self);
    if (close(self->descriptor) != 0) NoteWriteError(self);
    if (!deferred->code && rename(self->temporary, self->path) != 0) NoteWriteError(self);
    if (deferred->code) RemoveLeftovers(self->temporary);
    WholeFileSyncFolder(dirname(self->temporary));
  }
  PetscCall(Hdf5Close(h5));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5Open(MPI_Comm comm, const char *path, const Hdf5Format *format,
                        DeferredError *deferred, Hdf5File **h5) {
  char name[FORMAT_NAME_SIZE] = "";
  struct stat status;

  PetscFunctionBeginUser;
  PetscCall(Allocate(comm, path, format, deferred, h5));
  Hdf5File *self = *h5;
  if (access(path, R_OK) != 0 || stat(path, &status) != 0)
    DeferError(deferred, PETSC_ERR_FILE_OPEN,
               "Cannot read %s: %s. Check the path and its permissions on node %s.", path,
               strerror(errno), NodeNameHere().text);
  else if (!S_ISREG(status.st_mode))
    DeferError(deferred, PETSC_ERR_USER_INPUT, OTHER_FORMAT, path, format->name);
  else
    self->file = OpenSerial(path);
  PetscCall(Hdf5Require(self, self->file >= 0, "header or length"));
  if (deferred->code) PetscFunctionReturn(0);

  const htri_t has_format = H5Aexists(self->file, "format");
  PetscCall(Hdf5Require(self, has_format >= 0, "header"));
  if (has_format > 0) PetscCall(Hdf5ReadText(self, "format", sizeof name, name));
  if (strcmp(name, format->name) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT, OTHER_FORMAT, path, format->name);
  PetscCall(Hdf5ReadNumbers(self, "format_version", HDF5_INT64, 1, &self->version));
  if (self->version > format->version)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s has format version %" PRId64 ", and this phason reads up to version %" PRId64
               ". Use a newer phason.",
               path, self->version, format->version);
  PetscFunctionReturn(0);
}

int64_t Hdf5Version(const Hdf5File *h5) { return h5->version; }

PetscErrorCode Hdf5Close(Hdf5File **h5) {
  PetscFunctionBeginUser;
  PetscCall(CloseFile(*h5));
  (void)H5Eset_auto2(H5E_DEFAULT, (*h5)->error_printer, (*h5)->error_printer_data);
  PetscCall(PetscFree(*h5));
  PetscFunctionReturn(0);
}
