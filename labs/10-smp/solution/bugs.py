"""Mistakes that people really make, planted in the reference."""

from framelab.planted import Bug

_SPIN = "while (__atomic_exchange_n(&lock->word, 1, __ATOMIC_ACQUIRE))\n        cpu_relax();"
_POOL_LOCK = "bool were_on = spin_lock_irqsave(&pool->lock);\n"
_POOL_UNLOCK = "spin_unlock_irqrestore(&pool->lock, were_on);\n"
_OWN_UNLOCK = "spin_unlock_irqrestore(&own->lock, were_on);\n"
_POP = "if (found)\n        *address = own->frames[--own->count];\n"
_UNLOCKED_CMPXCHG = """for (uint32_t seen = 1; seen;)
        __asm__ volatile("cmpxchg %2, %1" : "=a"(seen), "+m"(lock->word) : "r"(1), "0"(0));"""

BUGS = [
    Bug(
        "test-then-set",
        [(_SPIN, "while (lock->word)\n cpu_relax();\n lock->word = 1;")],
        "mutual-exclusion",
        r"held the lock at the same time.* CPU 0 calls spin_lock.* reads lock.word: 0 "
        r"spinlock.c:11 CPU 1 calls",
    ),
    Bug(
        "cmpxchg-without-its-prefix",
        [(_SPIN, _UNLOCKED_CMPXCHG)],
        "mutual-exclusion",
        "held the lock at the same time",
        "i386",
    ),
    Bug(
        "interrupts-off-too-late",
        [("interrupts_off();\n    spin_lock(lock);", "spin_lock(lock);\n interrupts_off();")],
        "interrupt-safe-lock",
        "the interrupt handler on CPU 0 waits.* an interrupt is raised the handler calls",
    ),
    Bug(
        "interrupts-on-too-early",
        [
            ("spin_unlock(lock);\n", ""),
            ("interrupts_on();", "interrupts_on();\nspin_unlock(lock);"),
        ],
        "interrupt-safe-lock",
        "the interrupt handler on CPU 0 waits",
    ),
    Bug(
        "interrupts-always-back-on",
        [("if (were_on)\n", "")],
        "interrupt-state",
        r"spin_unlock_irqrestore\(\) returned with interrupts on",
    ),
    Bug(
        "saved-state-in-a-global",
        [
            ("void spin_init", "static bool saved;\nvoid spin_init"),
            ("bool were_on = interrupts_are_on();", "saved = interrupts_are_on();"),
            ("return were_on;", "return saved;"),
        ],
        "interrupt-safe-lock",
        "returned with interrupts o.* writes a static variable",
    ),
    Bug(
        "missing-lock",
        [
            (_POOL_LOCK + "    bool enough", "bool enough"),
            (_POOL_UNLOCK + "    return enough", "return enough"),
        ],
        "pool-races",
        r"CPU 1 entered the table while CPU 0 was inside.* enters table_count\(\) pool.c:\d+",
    ),
    Bug(
        "counter-after-the-unlock",
        [
            ("if (status == OK)\n        pool->taken--;\n", ""),
            ("return status;", "if (status == OK)\n pool->taken--;\n return status;"),
        ],
        "pool-races",
        "pool->taken is .* only under the lock.* reads pool.taken",
    ),
    Bug(
        "unlock-between-look-and-take",
        [("if (enough) {", _POOL_UNLOCK + "spin_lock_irqsave(&pool->lock);\n if (enough) {")],
        "gather-races",
        r"pool_gather\(\) on CPU 0 returned OK.* No order of the calls",
    ),
    Bug(
        "pool-lock-with-interrupts-on",
        [
            (_POOL_LOCK + "    enum", "spin_lock(&pool->lock);\n enum"),
            (_POOL_UNLOCK + "    return status", "spin_unlock(&pool->lock);\n return status"),
        ],
        "pool-interrupts",
        "the interrupt handler on CPU 0 waits",
    ),
    Bug(
        "return-with-the-lock-held",
        [("if (status == OK)\n", "if (status != OK)\n return status;\n")],
        "pool-alone",
        r"pool_free\(\) returned with interrupts off",
    ),
    Bug(
        "unlock-before-claiming",
        [(_POP + "    " + _OWN_UNLOCK, _OWN_UNLOCK + _POP)],
        "cache-races",
        r"(handed out twice|out of bounds).* CPU 1 calls cache_alloc",
    ),
    Bug(
        "stealing-without-the-victims-lock",
        [
            ("bool were_on = spin_lock_irqsave(&victim->lock);", ""),
            ("spin_unlock_irqrestore(&victim->lock, were_on);", ""),
        ],
        "cache-races",
        r"(handed out twice|out of bounds).* reads of\[1\].count",
        "i386",
    ),
    Bug(
        "stealing-with-ones-own-lock-held",
        [
            (
                _OWN_UNLOCK + "    return found ? OK : steal(caches, address);",
                "enum status status = found ? OK : steal(caches, address);\n"
                + _OWN_UNLOCK
                + "return status;",
            ),
            ("cache_free(caches, loot[i]);", "pool_free(caches->pool, loot[i]);"),
        ],
        "no-deadlock",
        r"Deadlock: 2 CPUs wait for locks.* of\[0\].lock.word: 1 -> 1.* waits",
    ),
    Bug(
        "loot-put-away-without-the-lock",
        [
            (
                "cache_free(caches, loot[i]);",
                "caches->of[this_cpu()].frames[caches->of[this_cpu()].count++] = loot[i];",
            )
        ],
        "cache-interrupts",
        "an interrupt is raised the handler calls",
    ),
    Bug(
        "half-of-one-is-nothing",
        [("(victim->count + 1) / 2", "victim->count / 2")],
        "stealing",
        "returned ERR_NO_MEMORY, but it could have had frame",
    ),
    Bug(
        "refill-of-one",
        [("pool_gather(pool, CACHE_BATCH, cache->frames) == OK", "false")],
        "common-path",
        "took 1 frame of the pool's",
    ),
    Bug(
        "refill-takes-a-lock-it-holds",
        [
            (
                "        refill(own, caches->pool);\n",
                "        if (pool_alloc(caches->pool, address) == OK)\n"
                "            cache_free(caches, *address);\n",
            )
        ],
        "common-path",
        r"It holds the lock itself.* in cache_free\(\) from .* in cache_alloc",
    ),
]
