#!/usr/bin/env bash
# A walk through sruar in the current folder, on the brain volumes of Debian's mricron-data.
set -euo pipefail
templates=/usr/share/mricron/templates

say() {
    printf '\n# %s\n' "$*"
}

run() {
    printf '$ %s\n' "$*"
    eval "$*"
}

say "Store an MRI scan and its atlas. Compare the archive with the gzipped files."
cp $templates/ch2.nii.gz $templates/aal.nii.gz .
run sruar create brain.sru ch2.nii.gz aal.nii.gz
run sruar list brain.sru
run du -k ch2.nii.gz aal.nii.gz brain.sru

say "Play the scanner, which writes one slice at a time: 100 today, then more."
mkdir today
for slice in {0..99}; do sruar extract brain.sru ch2 --region "$slice" -o "today/slice$slice.npy"; done
for slice in 100 101; do sruar extract brain.sru ch2 --region $slice -o slice$slice.npy; done
run sruar create scan.sru --name head --stack today

say "An append codes only the new cells. It decodes nothing, and changes no byte already there."
cp scan.sru before.sru
run sruar append scan.sru slice100.npy --stats
run sruar append scan.sru slice101.npy -m "'one more slice'"
run cmp -n "$(stat -c %s before.sru)" before.sru scan.sru
run sruar list scan.sru --stages

say "Any region comes out as NumPy would slice it, bit for bit, as an array or a picture."
run sruar extract scan.sru --region=-12:,60:160,40:140 -o region.npy
run sruar extract brain.sru ch2 --region 90:102,60:160,40:140 -o - '|' cmp - region.npy
run sruar extract scan.sru --region 90,::-1 -o slice.png

say "Check every byte and every cell."
run sruar verify scan.sru
