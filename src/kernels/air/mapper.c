#include "kernels/air/mapper.h"

#include "kernels/lanes/fields.h"

void map_batch(const imlab_link *link, const alphabet *points, const vu *bits, vc *x) {
    const alphabet a = *points;
    for (int t = 0; t < link->tx; t++) {
        wide pattern = pattern_of(&link->mapping, index_get(bits, t * link->p, link->p1));
        vu symbols[MAX_N];
        for (int k = 0; k < link->k; k++)
            symbols[k] = field_get(bits, t * link->p + link->p1 + k * a.bits, a.bits);
        vi placed = {0};
        for (int n = 0; n < link->n; n++) {
            int first = first_symbol_on(link, n), last = last_symbol_on(link, n);
            vi active = is_active(&pattern, n);
            vu label = symbols[first];
            for (int k = first + 1; k <= last; k++)
                label = choose_u(placed == k, symbols[k], label);
            x[n * link->tx + t] = where_c(active, point_of(&a, label));
            placed -= active;
        }
    }
}
