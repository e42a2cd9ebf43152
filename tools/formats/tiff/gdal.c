/* GDAL's two TIFF tags: the fill value, and XML of named items for the image and its bands. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "../common/region.h"
#include "tags.h"
#include "xml.h"

static const struct scaling {
    const char *role, *name, *key, *list_key;
    double neutral;
} scalings[] = {
    {"scale", "SCALE", "scale_factor", "band_scales", 1},
    {"offset", "OFFSET", "add_offset", "band_offsets", 0},
};

/* GDAL escapes an item's text twice, and so must whoever writes for it. */
static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;"};
static const char escaped[] = "&<>\"";

struct items {
    const struct tiff_page *page;
    struct metadata *metadata;
    double *values[2]; /* of each scaling, for each sample */
    char key[512], role[16];
    unsigned long sample;
};

static void on_start(void *context, const char *name, const char **attributes)
{
    (void)name;
    struct items *items = context;
    const char *sample = xml_attribute(attributes, "sample", NULL);
    const char *domain = xml_attribute(attributes, "domain", "");
    char band[32] = "";
    items->sample = sample ? strtoul(sample, NULL, 10) : 0;
    if (sample)
        snprintf(band, sizeof band, REGION_BAND "%lu:", items->sample + 1);
    snprintf(items->key, sizeof items->key, "%s%s%s%s", band, domain, *domain ? ":" : "",
             xml_attribute(attributes, "name", ""));
    snprintf(items->role, sizeof items->role, "%s", xml_attribute(attributes, "role", ""));
}

static void unescape(char *text)
{
    for (const char *from = text; (*text = *from); text++) {
        size_t i = 0;
        while (escaped[i] && !metadata_after(from, entities[i]))
            i++;
        from += escaped[i] ? strlen(entities[i]) : 1;
        if (escaped[i])
            *text = escaped[i];
    }
}

static void on_end(void *context, const char *name, const char *text)
{
    struct items *items = context;
    if (strcmp(name, "Item") != 0 || metadata_after(items->key, "IMAGE_STRUCTURE:"))
        return;
    for (size_t i = 0; i < 2; i++)
        if (strcmp(items->role, scalings[i].role) == 0 && items->sample < items->page->samples) {
            items->values[i][items->sample] = strtod(text, NULL);
            return;
        }
    char *plain = strdup(text);
    items->metadata->failed |= !plain;
    if (!plain)
        return;
    unescape(plain);
    note_read(items->metadata, &items->page->type, items->key, plain);
    free(plain);
}

static const char *unit_key(size_t sample, char key[static 48])
{
    snprintf(key, 48, REGION_BAND "%zu:UNITTYPE", sample + 1);
    return key;
}

/* A unit that all bands have is the array's. */
static void share_units(struct metadata *metadata, size_t samples)
{
    char key[48];
    const char *first = metadata_text(metadata, unit_key(0, key));
    for (size_t sample = 0; sample < samples; sample++) {
        const char *own = metadata_text(metadata, unit_key(sample, key));
        if (!first || !own || strcmp(own, first) != 0)
            return;
    }
    if (first)
        metadata_set_text(metadata, "units", first);
    for (size_t sample = 0; sample < samples; sample++)
        metadata_remove(metadata, unit_key(sample, key));
}

static bool read_items(const char *xml, const struct tiff_page *page, struct metadata *metadata,
                       struct format_error *error)
{
    size_t samples = page->samples;
    double *values = malloc(2 * samples * sizeof *values);
    if (!values)
        return format_no_memory(error);
    for (size_t i = 0; i < 2 * samples; i++)
        values[i] = scalings[i / samples].neutral;
    struct items items = {.page = page, .metadata = metadata, .values = {values, values + samples}};
    bool is_well_formed = true;
    bool done =
        xml_walk(xml, &(struct xml_visitor){on_start, on_end}, &items, &is_well_formed, error);
    for (size_t i = 0; i < 2; i++) {
        const double *list = items.values[i];
        if (memcmp(list, list + 1, (samples - 1) * sizeof *list) != 0)
            metadata_set_cells(metadata, scalings[i].list_key, SRUAR_FLOAT, 8, list, samples);
        else if (list[0] != scalings[i].neutral)
            metadata_set_real(metadata, scalings[i].key, list[0]);
    }
    free(values);
    share_units(metadata, samples);
    if (!is_well_formed)
        metadata_set_text(metadata, "gdal_metadata", xml);
    return done;
}

bool tiff_read_gdal(const struct tiff_file *file, const struct tiff_page *page,
                    struct metadata *metadata)
{
    struct metadata tags = {0};
    size_t bytes;
    const char *text = tiff_get_list(file, TIFF_GDAL_NODATA, TIFF_ASCII, &bytes);
    if (text)
        metadata_set_chars(&tags, "fill", text, bytes);
    if ((text = tiff_get_list(file, TIFF_GDAL_METADATA, TIFF_ASCII, &bytes)))
        metadata_set_chars(&tags, "items", text, bytes);
    metadata->failed |= tags.failed;
    text = metadata_text(&tags, "items");
    bool done = !text || read_items(text, page, metadata, file->error);
    if ((text = metadata_text(&tags, "fill")) && *text)
        note_read(metadata, &page->type, "_FillValue", text);
    metadata_free(&tags);
    return done;
}

/* ---- Writing ---- */

static void put_escaped(FILE *out, const char *text, bool twice)
{
    for (; *text; text++) {
        const char *special = strchr(escaped, *text);
        if (special)
            fprintf(out, "%s%s", twice ? "&amp;" : "&", entities[special - escaped] + 1);
        else /* XML has no way to write the other control characters */
            fputc((unsigned char)*text >= ' ' || strchr("\t\n\r", *text) ? *text : ' ', out);
    }
}

/* `sample` is -1 for an item of the whole image, and `role` may be NULL. */
static void put_item(FILE *out, const char *name, long sample, const char *role, const char *text)
{
    fputs("  <Item name=\"", out);
    put_escaped(out, name, false);
    if (sample >= 0)
        fprintf(out, "\" sample=\"%ld", sample);
    if (role)
        fprintf(out, "\" role=\"%s", role);
    fputs("\">", out);
    put_escaped(out, text, true);
    fputs("</Item>\n", out);
}

static void put_bands(FILE *out, size_t samples, struct metadata *metadata)
{
    for (const struct scaling *scaling = scalings; scaling < scalings + 2; scaling++) {
        const sruar_attribute *list = metadata_find(metadata, scaling->list_key);
        const sruar_attribute *item = list ? list : metadata_find(metadata, scaling->key);
        double value;
        char text[NOTE_REAL_BYTES];
        size_t sample = 0;
        for (; item && sample < samples && metadata_number(item, list ? sample : 0, &value);
             sample++)
            put_item(out, scaling->name, (long)sample, scaling->role, note_real(value, text));
        if (sample)
            metadata_remove(metadata, item->key);
    }
    const char *units = metadata_text(metadata, "units");
    for (size_t sample = 0; units && sample < samples; sample++)
        put_item(out, "UNITTYPE", (long)sample, "unittype", units);
    if (units)
        metadata_remove(metadata, "units");
}

static bool put_attribute(FILE *out, const sruar_attribute *attribute)
{
    char *text = note_write(attribute), *end = NULL;
    if (!text)
        return false;
    const char *digits = metadata_after(attribute->key, REGION_BAND);
    long band = digits ? strtol(digits, &end, 10) : 0;
    if (band > 0 && *end == ':')
        put_item(out, end + 1, band - 1,
                 strcmp(end, ":DESCRIPTION") == 0   ? "description"
                 : strcmp(end, ":COLORINTERP") == 0 ? "colorinterp"
                 : strcmp(end, ":UNITTYPE") == 0    ? "unittype"
                                                    : NULL,
                 text);
    else
        put_item(out, attribute->key, -1, NULL, text);
    free(text);
    return true;
}

static bool write_fill(struct tiff_file *file, struct metadata *metadata)
{
    const sruar_attribute *fill = metadata_find(metadata, "_FillValue");
    if (!fill || fill->is_list || fill->type.kind > SRUAR_FLOAT)
        return true;
    char *text = note_write(fill);
    bool done = text ? tiff_set_list(file, TIFF_GDAL_NODATA, TIFF_ASCII, text, strlen(text) + 1)
                     : format_no_memory(file->error);
    free(text);
    metadata_remove(metadata, "_FillValue");
    return done;
}

bool tiff_write_gdal(struct tiff_file *file, const struct tiff_page *page,
                     struct metadata *metadata)
{
    if (!write_fill(file, metadata))
        return false;
    if (!metadata->count)
        return true;
    char *xml = NULL;
    size_t bytes;
    FILE *out = open_memstream(&xml, &bytes);
    if (!out)
        return format_no_memory(file->error);
    fputs("<GDALMetadata>\n", out);
    put_bands(out, page->samples, metadata);
    bool done = true;
    for (size_t i = 0; done && i < metadata->count; i++)
        done = put_attribute(out, &metadata->items[i]);
    fputs("</GDALMetadata>\n", out);
    done = done && !ferror(out);
    done = fclose(out) == 0 && done
               ? tiff_set_list(file, TIFF_GDAL_METADATA, TIFF_ASCII, xml, bytes + 1)
               : format_no_memory(file->error);
    free(xml);
    return done;
}
