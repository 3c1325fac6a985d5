#include "arguments.h"
#include "columns.h"
#include "failure.h"
#include "output/file.h"
#include "values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct site_grid {
    size_t height, width;
};

/* One value for each site, to free(). */
static float *read_field(const char *path, const psbc_data *data, const char *name) {
    json_t *schema = describe_data(data);
    struct column column = {0};
    for (size_t index = 0; index < columns_count(schema) && !column.entry; index++) {
        if (strcmp(text_at(column_at(schema, index).entry, "name"), name) == 0) {
            column = column_at(schema, index);
        }
    }
    if (strcmp(text_at(column.entry, "kind"), "numeric") != 0) {
        fail(FAILED, "%s has no numeric column '%s'; its header must name u and alpha", path, name);
    }
    float *field = allocate(psbc_data_rows(data), sizeof *field);
    float *row = allocate(psbc_data_features(data), sizeof *row);
    for (size_t site = 0; site < psbc_data_rows(data); site++) {
        require(psbc_data_row(data, site, row));
        field[site] = row[column.first];
        if (isnan(field[site])) {
            fail(FAILED, "%s: row %zu has no value of %s", path, site + 1, name);
        }
    }
    free(row);
    json_decref(schema);
    return field;
}

static struct site_grid grid_of(const char *shape, size_t sites) {
    if (!shape) {
        return (struct site_grid){1, sites};
    }
    char *end = NULL;
    const long height = strtol(shape, &end, 10);
    const long width = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
    if (*end || height < 1 || width < 1) {
        fail(BAD_USAGE, "--shape takes HxW, such as 64x64, not '%s'", shape);
    }
    if (sites % (size_t)height != 0 || sites / (size_t)height != (size_t)width) {
        fail(FAILED, "--shape %s needs a row for each site, but the table has %zu", shape, sites);
    }
    return (struct site_grid){(size_t)height, (size_t)width};
}

static void write_header(FILE *stream, struct site_grid grid) {
    fputs("step,time,energy", stream);
    for (size_t site = 0; site < grid.height * grid.width; site++) {
        if (grid.height == 1) {
            fprintf(stream, ",u_%zu", site + 1);
        } else {
            fprintf(stream, ",u_%zu_%zu", site / grid.width + 1, site % grid.width + 1);
        }
    }
    fputc('\n', stream);
}

static double set_time_step(const struct invocation *call) {
    const char *text = flag_given(call, "dt") ? flag_text(call, "dt") : "0.1";
    if (psbc_options_set(call->options, "dt_u", text) != PSBC_OK) {
        const char *reason = strchr(psbc_last_error(), ' '); /* what follows the flag's name */
        fail(BAD_USAGE, "--dt%s", reason ? reason : " is not valid");
    }
    return strtod(text, NULL);
}

static void simulate(const struct invocation *call) {
    const char *path = call->operands[0];
    const size_t steps = flag_count(call, "steps", 0, 300), every = flag_count(call, "every", 1, 1);
    const double dt = set_time_step(call);
    psbc_data *data = NULL;
    require(psbc_options_set(call->options, "no_target", "true"));
    require(psbc_data_read(path, call->options, NULL, &data));
    float *initial = read_field(path, data, "u"), *alpha = read_field(path, data, "alpha");
    const size_t sites = psbc_data_rows(data);
    const struct site_grid grid = grid_of(flag_text(call, "shape"), sites);

    float *fields = allocate(steps + 1, sites * sizeof *fields);
    double *energy = allocate(steps + 1, sizeof *energy);
    require(psbc_simulate(call->options, initial, alpha, grid.height, grid.width, steps, fields,
                          energy));
    struct output output = output_open(flag_text(call, "output"));
    write_header(output.stream, grid);
    for (size_t step = 0; step <= steps; step++) {
        if (step % every == 0 || step == steps) {
            fprintf(output.stream, "%zu,%.9g,%.9g", step, (double)step * dt, energy[step]);
            for (size_t site = 0; site < sites; site++) {
                fprintf(output.stream, ",%.9g", fields[step * sites + site]);
            }
            fputc('\n', output.stream);
        }
    }
    output_close(&output);
    free(energy);
    free(fields);
    free(alpha);
    free(initial);
    psbc_data_free(data);
}

const struct command simulate_command = {
    .name = "simulate",
    .operands = {"TABLE"},
    .summary = "run the Allen-Cahn solver by itself",
    .details = "Solves the Allen-Cahn equation. TABLE has a row for each site, with its initial "
               "value in column u and its threshold in column alpha. Writes CSV with a line for "
               "each step: step, time, energy and the field.",
    .examples = "  psbc simulate examples/allen-cahn/parabola.csv --steps 300 --dt 0.1 --eps 0.3\n"
                "  psbc simulate plate.csv --shape 64x64 --eps 0.5 --every 50 -o fields.csv\n",
    .flags =
        (const struct flag[]){
            {"output", "FILE", "write here instead of to standard output", OUTPUT_FILE},
            {"steps", "N", "time steps [default: 300]", 0},
            {"dt", "X", "length of a time step [default: 0.1]", 0},
            {"every", "N", "write only every Nth step, and the last [default: 1]", 0},
            {"shape", "HxW", "the sites are a 2D grid, given row by row", 0},
            {0}},
    .options = "eps boundary theta stencil_order delimiter decimal encoding skip_lines",
    .run = simulate};
