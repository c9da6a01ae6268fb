/* Enumeration, as the ML detectors use it. */
#include "detect/parts/parts.h"

typedef struct {
    const imlab_subblock *in;
    const cplx *h; /* [r][t] */
    int choice[MAX_TX];
    vector_visitor *visit;
    void *context;
    cancel_flag cancel;
} walk;

/* `residual` is y less the contribution of the antennas before t. */
static void descend(walk *w, int t, const cplx *residual) {
    const imlab_subblock *in = w->in;
    int choices = in->m + (in->k < in->n);
    for (int s = 0; s < choices && !cancelled(w->cancel); s++) {
        cplx x = s < in->m ? in->points[s] : 0, rest[MAX_H_ROWS];
        double distance = 0;
        for (int r = 0; r < in->rx; r++) {
            rest[r] = residual[r] - w->h[r * in->tx + t] * x;
            distance += energy(rest[r]);
        }
        w->choice[t] = s;
        if (t + 1 < in->tx)
            descend(w, t + 1, rest);
        else
            w->visit(w->context, w->choice, distance);
    }
}

bool visit_vectors(const detector *d, const imlab_subblock *in, int n, vector_visitor *visit,
                   void *context) {
    walk w = {in, in->h + n * in->rx * in->tx, {0}, visit, context, d->cancel};
    descend(&w, 0, in->y + n * in->rx);
    return !cancelled(d->cancel);
}
