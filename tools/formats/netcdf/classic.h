/* The length that a classic netCDF file must have. The library reads zeros past a file's end. */
#ifndef TOOLS_FORMATS_NETCDF_CLASSIC_H
#define TOOLS_FORMATS_NETCDF_CLASSIC_H

#include "../format.h"

/* CDF-1, CDF-2 and CDF-5. */
bool netcdf_is_classic(const uint8_t *head, size_t bytes);

/* Reads the header, and fails unless every variable's cells lie within the file. */
bool netcdf_check_classic(const struct format_probe *file, struct format_error *error);

#endif
