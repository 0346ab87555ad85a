/*
 * Algorithm II: look up a fingerprint of every window.
 *
 * The paper rolls rise-or-fall bits modulo a prime. Shape keys roll as well, in vectors, and have
 * no collisions: a pattern that fits in one needs no verifying, however often it occurs.
 */
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/match/set_private.h"

#define TILE 1024

/* The stretch with the most turns, which flat or monotone data is least likely to resemble. */
static uint32_t
busiest_offset(const set_input *input, uint32_t points)
{
	uint32_t best = 0, most = 0, turns = 0;

	for (uint32_t end = 2; end < input->length; host_tick(end++))
	{
		const uint32_t *at = input->ranks + end;

		turns = turns << 1 |
		        ((at[-2] < at[-1]) != (at[-1] < at[0]) || (at[-2] > at[-1]) != (at[-1] > at[0]));
		if (end + 1 >= points && bits_count(turns % (1 << (SHAPE_POINTS - 2))) > most)
		{
			most = bits_count(turns % (1 << (SHAPE_POINTS - 2)));
			best = end + 1 - points;
		}
	}
	return best;
}

HOST_INLINE set_slot *
find_slot(const set_group *group, uint64_t key)
{
	size_t at = set_hash(key) >> (64 - group->slot_bits);

	while (group->slots[at].key != key && group->slots[at].member != SET_NONE)
		at = (at + 1) & (((size_t) 1 << group->slot_bits) - 1);
	return &group->slots[at];
}

void
set_prepare_fingerprints(pattern_set *set, set_group *group, const set_input *inputs)
{
	size_t slots;

	group->key_points = HOST_MIN(group->shortest, SHAPE_POINTS);
	group->slot_bits = HOST_MAX(bits_needed(group->size) + 1, 10);
	slots = (size_t) 1 << group->slot_bits;
	group->slots = memset(HOST_NEW(set_slot, slots), 0xFF, slots * sizeof(set_slot));
	group->may_have = HOST_NEW_ZERO(uint8_t, slots << SET_FILTER_BITS);
	for (uint32_t m = group->first; m != SET_NONE; m = set->members[m].next_in_group)
	{
		set_member *member = &set->members[m];
		const set_input *input = &inputs[member->first_input];
		set_slot *slot;

		member->key_offset = busiest_offset(input, group->key_points);
		group->farthest_key = HOST_MAX(group->farthest_key, member->key_offset);
		shape_keys_of_codes(input->ranks + member->key_offset, 4, 1, group->key_points,
		                    set->relation, &member->key);
		slot = find_slot(group, member->key);
		member->next_with_key = slot->member;
		*slot = (set_slot){member->key, m};
		group->may_have[set_hash(member->key) >> (64 - group->slot_bits - SET_FILTER_BITS)] = 1;
		host_check_interrupts();
	}
}

HOST_INLINE void
hash_keys_body(const uint64_t *restrict keys, uint32_t count, uint64_t mask, int shift,
               uint32_t *restrict hashes)
{
	for (uint32_t i = 0; i < count; i++)
		hashes[i] = set_hash(keys[i] & mask) >> shift;
}

SIMD_VARIANTS(hash_keys,
              (const uint64_t *keys, uint32_t count, uint64_t mask, int shift, uint32_t *hashes),
              (keys, count, mask, shift, hashes))

/* keys[i] is that of the window at `at` + i. A first pass without branches drops most of them. */
static void
probe_keys(set_search *search, const set_group *group, const uint64_t *keys, uint32_t at,
           uint32_t count, uint32_t from)
{
	set_member *members = search->set->members;
	uint64_t mask = shape_mask(group->key_points);
	int shift = 64 - group->slot_bits - SET_FILTER_BITS;
	bool certain = group->shortest <= SHAPE_POINTS;
	bool only_count = certain && !search->keeps_matches && search->walk.run.gaps == NULL;
	const uint8_t *may_have = group->may_have;
	uint16_t passed[TILE + 1];
	uint32_t hashes[TILE];
	size_t found = 0;

	hash_keys(keys, count, mask, shift, hashes);
#pragma GCC unroll 8
	for (uint32_t i = 0; i < count; i++)
	{
		passed[found] = i;
		found += may_have[hashes[i]];
	}
	for (size_t k = 0; k < found; k++)
	{
		/* NOLINTNEXTLINE(*Undefined*): the first `found` are set. */
		uint32_t position = at + passed[k];

		for (uint32_t m = find_slot(group, keys[passed[k]] & mask)->member; m != SET_NONE;
		     m = members[m].next_with_key)
		{
			if (only_count)
				members[m].count += position < search->walk.owned;
			else if (position >= from + members[m].key_offset)
				set_check(search, &members[m], position - members[m].key_offset, certain);
		}
	}
}

void
set_search_fingerprints(set_search *search, const set_group *const *groups, int count,
                        uint32_t from)
{
	const code_run *run = &search->walk.run;
	uint32_t at = from, end = search->walk.owned;

	for (int g = 0; g < count; g++)
		end = HOST_MAX(end, search->walk.owned + groups[g]->farthest_key);

	/* The groups come shortest first. Near the end of the run the longer ones drop out. */
	for (; count > 0; count--)
	{
		uint32_t points = groups[count - 1]->key_points;
		uint32_t stop = run->count >= points ? HOST_MIN(end, run->count - points + 1) : 0;

		while (at < stop)
		{
			uint64_t keys[TILE];
			uint32_t taken = HOST_MIN(TILE, stop - at);

			shape_keys_of_codes((const char *) run->codes + (size_t) at * run->width, run->width,
			                    taken, points, search->set->relation, keys);
			for (int g = 0; g < count; g++)
				probe_keys(search, groups[g], keys, at, taken, from);
			at += taken;
			host_check_interrupts();
		}
	}
}
