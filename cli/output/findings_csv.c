#include "output/findings_csv.h"

#include "failure.h"
#include "output/csv.h"
#include "values.h"

#include <stdlib.h>

struct sheet {
    const struct output *output;
    const struct findings *findings;
    const json_t *columns;
    size_t *unwritten_groups; /* [rows]: from 1, until the row has its line; otherwise 0 */
};

static void next_cell(const struct sheet *sheet, const char *text) {
    fputc(',', sheet->output->stream);
    csv_text(sheet->output, text ? text : "");
}

static void next_count(const struct sheet *sheet, size_t count) {
    fprintf(sheet->output->stream, count ? ",%zu" : ",", count);
}

static void write_header(const struct sheet *sheet) {
    const psbc_data *data = sheet->findings->data;
    fputs("row,label,suggested,doubt,nearest,copy_group,label_next", sheet->output->stream);
    if (sheet->findings->own_rows < psbc_data_rows(data)) {
        next_cell(sheet, "data");
    }
    for (size_t column = 0; column < psbc_data_carried_count(data); column++) {
        next_cell(sheet, psbc_data_carried_name(data, column));
    }
    for (size_t column = 0; column < json_array_size(sheet->columns); column++) {
        if (psbc_data_text(data, 0, column)) {
            next_cell(sheet, text_at(json_array_get(sheet->columns, column), "name"));
        }
    }
    fputc('\n', sheet->output->stream);
}

static void write_context(const struct sheet *sheet, size_t row) {
    const struct findings *findings = sheet->findings;
    if (findings->own_rows < psbc_data_rows(findings->data)) {
        next_cell(sheet, row < findings->own_rows ? findings->path : findings->unlabelled_path);
    }
    for (size_t column = 0; column < psbc_data_carried_count(findings->data); column++) {
        next_cell(sheet, psbc_data_carried_cell(findings->data, row, column));
    }
    for (size_t column = 0; column < json_array_size(sheet->columns); column++) {
        const char *text = psbc_data_text(findings->data, row, column);
        if (text) {
            next_cell(sheet, text);
        }
    }
}

static void write_line(const struct sheet *sheet, struct finding finding, size_t turn) {
    FILE *stream = sheet->output->stream;
    fprintf(stream, "%zu", findings_row_number(sheet->findings, finding.row));
    next_cell(sheet, finding.label);
    next_cell(sheet, finding.suggested);
    fprintf(stream, finding.doubt ? ",%.6g," : ",,", json_number_value(finding.doubt));
    for (size_t i = 0; i < json_array_size(finding.nearest); i++) {
        fprintf(stream, "%s%" JSON_INTEGER_FORMAT, i ? " " : "",
                1 + json_integer_value(json_array_get(finding.nearest, i)));
    }
    next_count(sheet, sheet->unwritten_groups[finding.row]);
    sheet->unwritten_groups[finding.row] = 0;
    next_count(sheet, turn);
    write_context(sheet, finding.row);
    fputc('\n', stream);
}

void findings_write_csv(const struct output *output, const struct findings *findings) {
    const size_t rows = psbc_data_rows(findings->data);
    const struct sheet sheet = {output, findings, json_object_get(findings->description, "columns"),
                                allocate(rows, sizeof(size_t))};
    size_t index = 0, place = 0;
    const json_t *group = NULL, *member = NULL;
    json_array_foreach (json_object_get(findings->review, "copies"), index, group) {
        json_array_foreach (group, place, member) {
            sheet.unwritten_groups[json_integer_value(member)] = index + 1;
        }
    }
    write_header(&sheet);
    for (size_t i = 0; i < findings_count(findings, "labels"); i++) {
        write_line(&sheet, finding_at(findings, "labels", i), 0);
    }
    for (size_t i = 0; i < findings_count(findings, "label_next"); i++) {
        write_line(&sheet, finding_at(findings, "label_next", i), i + 1);
    }
    for (size_t row = 0; row < rows; row++) {
        if (sheet.unwritten_groups[row]) {
            write_line(&sheet, finding_of_row(findings, row), 0);
        }
    }
    free(sheet.unwritten_groups);
}
