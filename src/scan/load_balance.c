/* Which group solves which points. Each gets a run of neighbours, for the sake of warm starts. */
#include "groups.h"

static bool Waits(const PointTable *table, int slot, int group, int busy_with) {
  return table->slots[slot].state == SLOT_WANTED && table->slots[slot].group == group &&
         slot != busy_with;
}

int NextSlotOfGroup(const PointTable *table, int group, int busy_with) {
  for (int k = 0; k < table->queued; k++)
    if (Waits(table, table->queue[k], group, busy_with)) return table->queue[k];
  return NO_SLOT;
}

static int BusyWith(const GroupStatus *statuses, int group) {
  return group == NO_GROUP ? NO_SLOT : statuses[group].busy_with;
}

static int Waiting(const PointTable *table, const GroupStatus *statuses, int group) {
  int count = 0;
  for (int k = 0; k < table->queued; k++)
    count += Waits(table, table->queue[k], group, BusyWith(statuses, group));
  return count;
}

static bool IsIdle(const PointTable *table, const GroupStatus *statuses, int group) {
  return statuses[group].busy_with == NO_SLOT && NextSlotOfGroup(table, group, NO_SLOT) == NO_SLOT;
}

static void HandOver(PointTable *table, const GroupStatus *statuses, int giver, int taker,
                     int count) {
  for (int k = table->queued - 1; k >= 0 && count > 0; k--) {
    if (!Waits(table, table->queue[k], giver, BusyWith(statuses, giver))) continue;
    table->slots[table->queue[k]].group = taker;
    count--;
  }
}

/* Returns false if no group has any to spare. */
static bool StealWork(PointTable *table, int groups, const GroupStatus *statuses, int taker) {
  int giver = 0, most = 0;
  for (int group = 0; group < groups; group++) {
    const int load = Waiting(table, statuses, group) + (statuses[group].busy_with != NO_SLOT);
    if (load > most) giver = group, most = load;
  }
  HandOver(table, statuses, giver, taker, most / 2);
  return most > 1;
}

void BalanceLoad(PointTable *table, int groups, const GroupStatus *statuses) {
  int idle = 0;
  for (int group = 0; group < groups; group++) idle += IsIdle(table, statuses, group);
  for (int group = groups - 1; group >= 0 && idle > 0; group--) {
    if (!IsIdle(table, statuses, group)) continue;
    const int unowned = Waiting(table, statuses, NO_GROUP);
    if (unowned)
      HandOver(table, statuses, NO_GROUP, group, (unowned + idle - 1) / idle);
    else if (!StealWork(table, groups, statuses, group))
      return;
    idle--;
  }
}
