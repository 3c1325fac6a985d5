#include "data/counter.h"

#include <math.h>
#include <stdlib.h>

/* Fewer values than these could look so by chance. */
enum { FEWEST_IN_ORDER = 8, FEWEST_SHUFFLED = 20 };

void counter_take(struct counter *counter, double value, size_t line) {
    counter->ruled_out |= !(fabs(value) < 0x1p53) || value != floor(value) ||
                          (counter->count > 0 && value == (double)counter->last);
    if (counter->ruled_out) {
        return;
    }
    const int64_t whole = (int64_t)value;
    if (counter->count++ == 0) {
        counter->first = counter->min = counter->max = whole;
    } else {
        const size_t step = (size_t)llabs(whole - counter->last);
        counter->rises += whole > counter->last;
        counter->unit_steps += step == 1 || step == line - counter->last_line;
    }
    counter->min = whole < counter->min ? whole : counter->min;
    counter->max = whole > counter->max ? whole : counter->max;
    counter->sum += (uint64_t)(whole - counter->first);
    counter->squares += (uint64_t)(whole - counter->first) * (uint64_t)(whole - counter->first);
    counter->last = whole;
    counter->last_line = line;
}

bool counter_is_in_order(const struct counter *counter) {
    return !counter->ruled_out && counter->count >= FEWEST_IN_ORDER &&
           (counter->rises == 0 || counter->rises + 1 == counter->count) &&
           2 * counter->unit_steps >= counter->count;
}

/* Other values of that range all but never have both its sum and its sum of squares. */
bool counter_is_shuffled(const struct counter *counter) {
    if (counter->ruled_out || counter->count < FEWEST_SHUFFLED ||
        (size_t)(counter->max - counter->min) + 1 != counter->count) {
        return false;
    }
    uint64_t sum = 0;
    uint64_t squares = 0;
    for (int64_t value = counter->min - counter->first; value <= counter->max - counter->first;
         value++) {
        sum += (uint64_t)value;
        squares += (uint64_t)value * (uint64_t)value;
    }
    return sum == counter->sum && squares == counter->squares;
}
