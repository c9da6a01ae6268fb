/* The fast engine: single precision, one subblock to each vector lane.
 *
 * Its sources, all but dispatch.c, are built once for each instruction set. The builds do the same
 * operations in the same order, so they count alike. Only baseline x86, which cannot fuse a
 * multiplication with an addition, may settle a tie otherwise. */
#ifndef KERNELS_KERNELS_H
#define KERNELS_KERNELS_H

#include "base/random.h"
#include "chain/rate.h"
#include "chain/tally.h"
#include "kernels/shared.h"

/* One thread's working space for one link. */
typedef struct fast_engine fast_engine;

typedef struct {
    frame_id id;
    double n0;
    /* The variance that the detector is to take. The engine fills it where it makes y and H. */
    double detector_n0;
    double mse;           /* likewise, of the receiver's H */
    const cplx *recorded; /* on a recorded link, the spectrum[r][symbol][k] that has arrived */
    /* NULL, or the frame's y[g][n][r] and h[g][n][r][t] from the time-domain chain */
    const cplx *y, *h;
    /* NULL, or what the detector has made of the frame already: [g][t][bit] */
    const uint8_t *decided;
    const double *bit_llr;
    shared_normals *shared; /* NULL, or for a link that they serve */
    llr_histogram *llrs;    /* where an engine opened for OUTPUT_RATE counts the bit LLRs */
} fast_frame;

/* A frame as far as the detector: y[g][n][r], h[g][n][r][t], and bits[g][t][bit] unless NULL. */
typedef struct {
    cplx *y, *h;
    uint8_t *bits;
} frame_inputs;

/* What the caller wants. A coded link gets bit LLRs in any case. */
typedef enum { OUTPUT_BITS, OUTPUT_LLRS, OUTPUT_RATE } engine_output;

/* Vector LLRs are right up to this size. */
enum { TRUSTED_LLR = 14 };

enum { NORMALS_AT_A_TIME = 64 };

typedef struct {
    const char *name;
    fast_engine *(*open)(const imlab_link *link, engine_output output, cancel_flag cancel,
                         imlab_error *error);
    void (*close)(fast_engine *e);
    bool (*simulate)(fast_engine *e, fast_frame *frame, frame_tally *tally, imlab_error *error);
    /* For a link whose air is not the chain. */
    void (*transmit)(fast_engine *e, fast_frame *frame, frame_inputs out);
    /* As detector_run. decision->bit_llr needs OUTPUT_LLRS. */
    bool (*detect)(fast_engine *e, const cplx *y, const cplx *h, double n0,
                   imlab_decision *decision, imlab_error *error);
    bool (*has_detector)(const link_receiver *receiver, bool soft);
    bool (*has_informed_detector)(const link_receiver *receiver);
    /* The vector code's decisions alone. Where imprecise[subblock] is set, they may be wrong. */
    bool (*detect_many)(fast_engine *e, const subblock_batch *b, bool *imprecise,
                        imlab_error *error);
    /* Fills out[count][2] with CN(0,1) values, and may write on to a multiple of NORMALS_AT_A_TIME.
     */
    void (*normals)(frame_id frame, draw_purpose purpose, int group, float *out, int count);
    normals_source *normals_in_order;
} kernel_set;

extern const char *const isa_names[];

/* The set of that name, or with NULL the widest that this processor runs. */
const kernel_set *kernels_find(const char *name, imlab_error *error);

/* Whether the engine accounts for all that happens to the bits before the mapper and after y and H.
 * Other links need the reference engine. */
bool kernels_can_run(const imlab_link *link);

/* Where a sweep's y and H come from: air/channel.h, air/ofdm.h, or the time-domain chain. */
typedef enum { AIR_BY_BATCH, AIR_BY_SYMBOL, AIR_OF_CHAIN } air_kind;

air_kind kernels_air(const imlab_link *link);

/* Vector soft output lists the patterns. For more combinatorial ones, recursion is quicker. */
enum { MAX_SOFT_PATTERNS = 4096 };

/* Whether the link's detector has a vector form. Others run lane by lane in double precision. */
bool kernels_have_detector(const link_receiver *receiver, bool soft);

/* The same for the rounds with priors, on a link that has them. */
bool kernels_have_informed_detector(const link_receiver *receiver);

#endif
