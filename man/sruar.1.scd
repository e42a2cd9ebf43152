sruar(1)

# NAME

sruar - keep growing arrays and ordinary files in one append-only archive

# SYNOPSIS

*sruar* _COMMAND_ [_OPTION_...] _ARCHIVE_ [_OPERAND_...]

# DESCRIPTION

An archive holds named members: N-dimensional arrays, which can grow along any
axis, and ordinary files. New data is coded without touching old data, any
region reads back without decoding the rest, and damage is found and mended.

Each command that writes makes exactly one commit, or changes nothing. Commits
count from 1. Writers wait their turn, and readers never wait. Options may come
before or after operands; *--* ends them.

# COMMON OPTIONS

*--threads* _N_
	Work on _N_ threads. The default is the cores available. The coded data
	does not depend on it.

*-m*, *--message* _MESSAGE_
	Keep this note with the commit.

*--memory-limit* _SIZE_
	For commands that code or decode: the most that an exact array's dictionary
	may take, such as 512M or 8G. The default is 2G.

*-q*, *--quiet*
	Show no progress and no notes. Progress is only ever shown on a terminal.

*--stats*
	End standard error with one JSON line that holds _bytes_read_,
	_bytes_written_, _cells_decoded_, _cells_encoded_ and _reads_.

*-h*, *--help*
	Show the command's options and an example.

# COMMANDS

## create ARCHIVE [INPUT...]

Starts an archive. Each input becomes an array named after its file.

Inputs are recognised by content: .npy, .npz, TIFF, PNG, PNM, FITS, NIfTI, MRC,
netCDF and HDF5, also compressed with gzip, xz or zstd. *-* is standard input.
_FILE_:_PATH_ picks one array out of a file that holds several.

*--name* _NAME_
	Join all inputs into this one array, in the order given.

*--stack*
	Each input is one frame, along a new axis. A folder, tar or zip gives all
	its files in natural order: frame2 before frame10.

*--axis* _AXIS_
	The axis to join or stack along. The default is 0; -1 is the last.

*--attr* _KEY_[:_TYPE_]=_VALUE_
	Set an attribute of the arrays, or with no inputs of the archive. A value
	that JSON reads as a number, bool, string or list is that; any other is
	text. May repeat.

*--level* fast|default|best
	Trade speed for size.

*--parity* _PERCENT_
	The share of Reed-Solomon parity, for this commit and later ones. It starts
	at 3.

*--tile* _SIDES_
	The unit of random access and of threading, such as 32,256,256.

*--profile* bounded|exact
	_exact_ is the SRU code as published. Its memory grows with the array.

*--phi* _PHI_
	The block side k grows when this share of blocks recurs. The default is 0.5.

*--block* _K_|auto
	Exact profile: parse with one fixed k.

*--no-pointers*
	Bounded profile: code every cell as a literal, for comparison.

*--shape* _SIDES_, *--dtype* _TYPE_, *--order* C|F
	The inputs are headerless cells. One side may be -1, for whatever the
	file's length makes it. _TYPE_ is NumPy's: uint16, or >u2 for big-endian.

*-f*, *--force*
	Replace an existing archive. Any other file is replaced only if its name
	ends in .sru.

## append ARCHIVE INPUT...

Grows an array along *--axis*. An input with one axis fewer is one slice.
*--name* may be left out when there is one array. An input of another type,
with transposed axes, or with another scale, offset, fill value, unit or
palette, is refused. It takes the options of *create*, and:

*--create*
	Start the array or the archive where it is missing.

*--grow*
	The input is the whole array, enlarged on any axes. Its old part must be
	unchanged, and only the new cells are coded.

## add ARCHIVE PATH...

Stores files and folders byte for byte. Content that the archive holds is not
stored again. It takes *--create*, *--level* and *--parity*, and:

*--from* _TAR_OR_ZIP_
	Store the members of this file.

*--exclude* _PATTERN_
	Leave out names that match, and all below them.

## list ARCHIVE [NAME...]

Shows members with their shapes, types, sizes and ratios. It takes *--commit*
and *--salvage*, and:

*--stages*
	Also each array's stages: k and n(k).

*--attrs*
	Also the attributes.

*--log*
	Also each commit, with its SHA-256 and the name, time, SHA-256 and
	differing metadata of each input.

*--checksums*
	Only the files' SHA-256, as *sha256sum -c* reads them.

*--json*
	Print one JSON object.

## extract ARCHIVE [NAME...]

Writes out one array or file, or several members.

*-o*, *--output* _FILE_
	Write one member here, in the format that the ending names. *-* is standard
	output. The file appears whole or not at all.

*-C*, *--directory* _DIR_
	Write members under this folder, arrays as .npy.

*--format* _FORMAT_
	One of npy, raw, tiff, png, fits, nifti, netcdf and hdf5; or tar or zip for
	any members.

*--region* _SLICES_
	Part of an array, as NumPy writes it: -12:,300:400,::2. An index or a slice
	wholly outside the array is an error.

*--stage* _K_
	The corner that the stages up to block side _K_ cover.

*--commit* _N_
	As the archive was after commit _N_.

*--salvage*
	Go on past damage. Lost cells are written as zeros and listed, and the exit
	status is 1.

*-f*, *--force*
	Replace existing files.

## verify ARCHIVE

Checks every byte and decodes every cell. It changes nothing, and takes *--json*.

*--quick*
	Decode nothing.

*--head* _SHA256_
	Also prove that the commit with this hash is there, unchanged.

## repair ARCHIVE -o NEW

Writes a mended copy to *--output*, and exits with 0 if nothing was lost. It
takes *--force*.

## protect ARCHIVE

Covers the whole archive with wide parity, unless it is already. It takes
*--parity*.

## index ARCHIVE

Rebuilds the sidecar.

## inspect ARCHIVE [NAME]

Shows the stored code of an array: for each stage k, n(k), J, the words, the
share of cells under pointers, and the bits per cell. It takes *--commit* and
*--force*, and:

*--triples*
	Exact profile: one line for each block.

*--picture* _OUT.png_, *--plane* _N_
	Draw the parsing of one plane.

# EXIT STATUS

*0*
	Done.

*1*
	The archive is damaged.

*2*
	Wrong usage.

*3*
	Anything else: bad input, an I/O error, a newer format.

On SIGINT, SIGTERM or SIGHUP, sruar takes back what it has not committed, then
ends by that signal.

# ENVIRONMENT

*TMPDIR*
	Where temporary copies go: of a tar or zip of frames, and of piped or
	compressed data that cannot be used in the order in which it comes.

# EXAMPLES

```
sruar create  radar.sru --name rain --stack day1/*.npy
sruar append  radar.sru 0605.npy
sruar add     radar.sru notes/ calibration.csv
sruar extract radar.sru rain --region=-12:,300:400,300:400 -o storm.npy
sruar verify  radar.sru
```

# SEE ALSO

*sruar*(5)
