/* Small values in an HDF5 file. They lie in HDF5's headers, whose checksums cover them. */
#include "hdf5_private.h"

hid_t Hdf5FileType(Hdf5Type type) {
  return (hid_t[]){H5T_STD_U8LE,  H5T_STD_U16LE, H5T_STD_U32LE, H5T_STD_U64LE,
                   H5T_STD_I32LE, H5T_STD_I64LE, H5T_IEEE_F64LE}[type];
}

hid_t Hdf5MemoryType(Hdf5Type type) {
  return (hid_t[]){H5T_NATIVE_UINT8, H5T_NATIVE_UINT16, H5T_NATIVE_UINT32, H5T_NATIVE_UINT64,
                   H5T_NATIVE_INT32, H5T_NATIVE_INT64,  H5T_NATIVE_DOUBLE}[type];
}

static bool Put(hid_t owner, const char *name, hid_t file_type, hid_t memory_type, hsize_t count,
                const void *values) {
  const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
  const hid_t attribute = H5Acreate2(owner, name, file_type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written = H5Awrite(attribute, memory_type, values) >= 0;
  Hdf5Release(space);
  return Hdf5Release(attribute) && written;
}

static bool Get(hid_t owner, const char *name, hid_t memory_type, size_t count, void *values) {
  const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool read = H5Sget_simple_extent_npoints(space) == (hssize_t)count &&
                    H5Aread(attribute, memory_type, values) >= 0;
  Hdf5Release(space);
  Hdf5Release(attribute);
  return read;
}

bool Hdf5PutNumbers(hid_t owner, const char *name, Hdf5Type type, size_t count,
                    const void *values) {
  return Put(owner, name, Hdf5FileType(type), Hdf5MemoryType(type), count, values);
}

bool Hdf5GetNumbers(hid_t owner, const char *name, Hdf5Type type, size_t count, void *values) {
  return Get(owner, name, Hdf5MemoryType(type), count, values);
}

/* Of fixed length, as text of variable length would lie in a heap that has no checksum. */
static hid_t TextType(size_t size) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  if (H5Tset_size(type, size) >= 0) return type;
  Hdf5Release(type);
  return H5I_INVALID_HID;
}

PetscErrorCode Hdf5WriteText(Hdf5File *h5, const char *name, const char *text) {
  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  const hid_t type = TextType(strlen(text) + 1);
  PetscCall(Hdf5Require(h5, Put(h5->file, name, type, type, 1, text), name));
  Hdf5Release(type);
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5ReadText(Hdf5File *h5, const char *name, size_t size, char *text) {
  PetscFunctionBeginUser;
  text[0] = '\0';
  if (h5->deferred->code) PetscFunctionReturn(0);
  const hid_t type = TextType(size);
  PetscCall(Hdf5Require(h5, Get(h5->file, name, type, 1, text), name));
  text[size - 1] = '\0';
  Hdf5Release(type);
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5WriteNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                                const void *values) {
  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(Hdf5Require(h5, Hdf5PutNumbers(h5->file, name, type, count, values), name));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5ReadNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                               void *values) {
  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(Hdf5Require(h5, Hdf5GetNumbers(h5->file, name, type, count, values), name));
  PetscFunctionReturn(0);
}
