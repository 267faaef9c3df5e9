#include "runtime/streams.h"

#include <algorithm>

namespace emulator {
namespace {

bool waits_for(const Stream& later, const Stream& earlier) {
  using enum Stream::Kind;
  return &later == &earlier || (later.device == earlier.device && later.kind != non_blocking &&
                                earlier.kind != non_blocking && (later.kind == legacy || earlier.kind == legacy));
}

}  // namespace

Mark Queues::add(std::shared_ptr<const Stream> stream, std::function<void()> run, Mark awaited) {
  work_.push_back({{std::move(stream), next_number_++}, std::move(run), std::move(awaited)});
  return work_.back().place;
}

std::list<Work> Queues::take_through(const Mark& mark) {
  return mark.stream ? take({{mark.stream.get(), mark.number}}) : std::list<Work>();
}

std::list<Work> Queues::take_all_of(int device) {
  Needs needs;
  for (const Work& work : work_) {
    if (work.place.stream->device == device) needs[work.place.stream.get()] = work.place.number;
  }
  return take(std::move(needs));
}

// From the end, since work waits only for what was queued before it.
std::list<Work> Queues::take(Needs needs) {
  std::list<Work> taken;
  for (auto after = work_.end(); after != work_.begin();) {
    const auto work = std::prev(after);
    const auto is_needed = [&](const auto& need) {
      return work->place.number <= need.second && waits_for(*need.first, *work->place.stream);
    };
    if (std::ranges::none_of(needs, is_needed)) {
      after = work;
      continue;
    }
    for (const Mark* mark : {&work->place, &work->awaited}) {
      if (mark->stream) needs[mark->stream.get()] = std::max(needs[mark->stream.get()], mark->number);
    }
    taken.splice(taken.begin(), work_, work);
  }
  return taken;
}

}  // namespace emulator
