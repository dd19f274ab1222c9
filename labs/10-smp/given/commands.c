/* Connects the pool and the caches to the monitor, for calls that are made one at a time. */
#include "cpu/smp.h"
#include "monitor/allocator.h"
#include "plan.h"
#include "shared.h"

static unsigned chosen_cpu;
static struct call lone_call;

ON_RESET(back_to_cpu_0)
{
    chosen_cpu = 0;
}

static void make_lone_call(void)
{
    interrupts_on();
    call_make(&lone_call);
    interrupts_off();
}

static unsigned make_it_here(void)
{
    meter.calls--; /* CPU 0 has counted this call already. */
    meter_start();
    make_lone_call();
    meter_stop();
    return 0;
}

static enum status on_chosen_cpu(struct call call)
{
    lone_call = call;
    if (chosen_cpu == 0) {
        make_lone_call();
    } else {
        smp_set_job(make_it_here);
        smp_switch(chosen_cpu);
    }
    return lone_call.status;
}

static enum status start(const struct region_list *usable, unsigned cpus)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;
    run_table_init(&the_table, usable);
    pool_init(&shared.pool);
    if (cpus)
        cache_init(&shared.caches, &shared.pool, cpus);
    setup.pool = true;
    setup.caches = cpus;
    return OK;
}

static enum status start_pool(const struct region_list *usable)
{
    return start(usable, 0);
}

static enum status start_two(const struct region_list *usable)
{
    return start(usable, 2);
}

static enum status start_three(const struct region_list *usable)
{
    return start(usable, 3);
}

static enum status start_four(const struct region_list *usable)
{
    return start(usable, 4);
}

static enum status call_alloc(const struct request *request, paddr_t *address)
{
    return on_chosen_cpu((struct call){ALLOC, 1, address});
}

static enum status call_gather(const struct request *request, paddr_t addresses[])
{
    if (setup.caches)
        refuse("the caches have no gather: use `init pool`");
    return on_chosen_cpu((struct call){GATHER, request->count, addresses});
}

static enum status call_free(paddr_t address, count_t count)
{
    return on_chosen_cpu((struct call){FREE, 1, &address});
}

static void reply_stats(void)
{
    reply_ok();
    print_figures();
}

#define DESIGN(design, start)                                                                      \
    static const struct allocator design = {.name = #design,                                       \
                                            .single_frames_only = true,                            \
                                            .init = (start),                                       \
                                            .alloc = call_alloc,                                   \
                                            .gather = call_gather,                                 \
                                            .free = call_free,                                     \
                                            .stats = reply_stats};                                 \
    ALLOCATOR(design)

DESIGN(pool, start_pool);
DESIGN(caches2, start_two);
DESIGN(caches3, start_three);
DESIGN(caches4, start_four);

COMMAND(cpus, "cpus", "start the other CPUs, and say how many there are in all")
{
    unsigned count = smp_start();
    reply_ok();
    print(" %u", count);
}

COMMAND(cpu, "cpu NUMBER", "make the calls of alloc, drain, gather and free on this CPU")
{
    require_cpu(line_number(line, 0, 0));
    chosen_cpu = line_number(line, 0, 0);
    reply_ok();
}

COMMAND(locks, "locks", "set up two locks and a counter, for `race lock lock`")
{
    memset(shared.locks, POISON_BYTE, sizeof shared.locks);
    shared.counter = 0;
    meter_start();
    spin_init(&shared.locks[0]);
    spin_init(&shared.locks[1]);
    meter_stop();
    setup.locks = true;
    reply_ok();
}
