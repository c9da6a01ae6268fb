/* What follows from the registry of stages. */
#include "chain/stage.h"

int stage_number(const stage_kind *stage) {
    int number = 0;
    while (stage_registry[number] != stage)
        number++;
    return number;
}

bool stage_applies(int stage, const imlab_link *link) {
    const stage_kind *kind = stage_registry[stage];
    return kind->origin != (link->radio.is_recorded ? ONLY_SIMULATED : ONLY_RECORDED) &&
           (!kind->applies || kind->applies(link));
}

static bool is_beyond_model(int number, const imlab_link *link) {
    const stage_kind *stage = stage_registry[number];
    return stage_applies(number, link) && !(stage->is_modelled && stage->is_modelled(link));
}

const stage_kind *stage_not_modelled(const imlab_link *link, int first, int last) {
    for (int number = first; number <= last && stage_registry[number]; number++)
        if (is_beyond_model(number, link))
            return stage_registry[number];
    return NULL;
}

bool stage_needs_chain(const imlab_link *link) {
    for (int number = 0; stage_registry[number]; number++)
        if (is_beyond_model(number, link) && !stage_registry[number]->has_kernel)
            return true;
    return false;
}

void stage_list_signals(frame_signal signals[MAX_SIGNALS]) {
    ZERO(signals, MAX_SIGNALS);
    for (int stage = 0; stage_registry[stage]; stage++)
        for (int i = 0; i < MAX_OUTPUTS && stage_registry[stage]->outputs[i].signal; i++) {
            const signal_kind *kind = stage_registry[stage]->outputs[i].signal;
            frame_signal *s = signals;
            while (s->kind && s->kind != kind)
                s++;
            if (!s->kind)
                *s = (frame_signal){.kind = kind, .stage = stage};
        }
}

bool signal_outlives(const frame_signal *pinned, const frame_signal *changed) {
    return pinned < changed ||
           (pinned > changed && pinned->kind->is_draw && pinned->kind->made_from != changed->kind);
}
