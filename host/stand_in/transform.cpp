#include "stand_in/transform.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "stand_in/graph_functions.h"
#include "support/parallel.h"
#include "support/text.h"

namespace entrain::stand_in {

// It acts on each value, or else on the whole graph.
struct Function {
  enum Argument { needed, base, none };

  std::string_view name;
  Argument argument;
  double (*on_value)(double value, double argument) = nullptr;
  void (*on_graph)(Csr& matrix, double argument, const Context& context) = nullptr;
};

namespace {

constexpr double kFilteredOut = std::numeric_limits<double>::quiet_NaN();

double kept_if(bool condition, double value) { return condition && value != 0 ? value : kFilteredOut; }

double logarithm(double value, double base) { return value < 0 ? 0 : std::log(value) / std::log(base); }

template <auto combine>
void on_both_arcs(Csr& matrix, double /*argument*/, const Context& context) {
  combine_arcs(matrix, combine, context);
}

double heavier(double own, double back) { return std::max(own, back); }
double lighter(double own, double back) { return std::min(own, back); }
double sum_of(double own, double back) { return own + back; }
double product_of(double own, double back) { return own * back; }
double reversed(double /*own*/, double back) { return back; }
double own_if_heavier(double own, double back) { return own >= back ? own : 0; }
double own_if_mutual(double own, double back) { return back != 0 ? own : 0; }
double excess_of(double own, double back) { return own - back; }

// mcl drops a fraction, and takes 0 for no limit.
template <auto combine>
void nearest_neighbours(Csr& matrix, double count, const Context& context) {
  if (count < 1) return;
  keep_heaviest(matrix, static_cast<std::size_t>(std::min<double>(count, kMaxNodes)), context);
  combine_arcs(matrix, combine, context);
}

constexpr std::array<Function, 30> kFunctions{{
    {"lt", Function::needed, [](double x, double limit) { return kept_if(x < limit, x); }},
    {"lq", Function::needed, [](double x, double limit) { return kept_if(x <= limit, x); }},
    {"gq", Function::needed, [](double x, double limit) { return kept_if(x >= limit, x); }},
    {"gt", Function::needed, [](double x, double limit) { return kept_if(x > limit, x); }},
    {"ceil", Function::needed, lighter},
    {"floor", Function::needed, heavier},
    {"mul", Function::needed, product_of},
    {"add", Function::needed, sum_of},
    {"scale", Function::needed, [](double x, double divisor) { return divisor == 0 ? 0 : x / divisor; }},
    {"pow", Function::needed, [](double x, double exponent) { return std::pow(x, exponent); }},
    {"power", Function::needed, [](double x, double exponent) { return std::pow(x, exponent); }},
    {"exp", Function::base, [](double x, double base) { return std::pow(base, x); }},
    {"log", Function::base, logarithm},
    {"neglog", Function::base, [](double x, double base) { return -logarithm(x, base); }},
    {"abs", Function::none, [](double x, double /*argument*/) { return std::abs(x); }},
    {"acos", Function::none, [](double x, double /*argument*/) { return std::acos(x); }},
    {"#knn", Function::needed, nullptr, nearest_neighbours<own_if_mutual>},
    {"#knnj", Function::needed, nullptr, nearest_neighbours<heavier>},
    {"#ceilnb", Function::needed, nullptr,
     [](Csr& matrix, double count, const Context& /*context*/) {
       cap_neighbours(matrix, static_cast<std::size_t>(std::clamp<double>(count, 0, kMaxNodes)));
     }},
    {"#max", Function::none, nullptr, on_both_arcs<heavier>},
    {"#min", Function::none, nullptr, on_both_arcs<lighter>},
    {"#add", Function::none, nullptr, on_both_arcs<sum_of>},
    {"#mul", Function::none, nullptr, on_both_arcs<product_of>},
    {"#tp", Function::none, nullptr, on_both_arcs<reversed>},
    {"#rev", Function::none, nullptr, on_both_arcs<reversed>},
    {"#arcmax", Function::none, nullptr, on_both_arcs<own_if_heavier>},
    {"#arcsub", Function::none, nullptr, on_both_arcs<excess_of>},
    {"#selfrm", Function::none, nullptr,
     [](Csr& matrix, double /*argument*/, const Context& /*context*/) { scale_loops(matrix, 0); }},
    {"#selfmax", Function::none, nullptr,
     [](Csr& matrix, double /*argument*/, const Context& /*context*/) { set_loops_to_heaviest(matrix); }},
    {"#thread", Function::needed, nullptr, [](Csr& /*matrix*/, double /*argument*/, const Context& /*context*/) {}},
}};

std::string reason_against(std::string_view name) {
  if (name == "rand" || name == "#shrug" || name == "#tug") return "is not supported, since its noise is mcl's own";
  if (name == "#ils" || name == "#mcl" || name == "#symmcl" || name == "#step") {
    return "is not supported; apply it first with `mcx alter`";
  }
  return "is not a function; `man mcxio` lists them";
}

}  // namespace

float within_float(double value) {
  constexpr double kLargest = std::numeric_limits<float>::max();
  return static_cast<float>(std::clamp(value, -kLargest, kLargest));
}

Transform::Transform(std::string_view flag, std::string_view text) {
  const auto require = [&](bool condition, std::string_view part, const std::string& cause) {
    if (!condition) throw InputError(fmt::format("{}: {} {}", flag, in_quotes(part), cause));
  };
  if (trimmed(text).empty()) return;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    const std::string_view call = trimmed(text.substr(start, end - start));
    const std::size_t open = call.find('(');
    require(open != std::string_view::npos && open > 0 && call.find(')') == call.size() - 1, call,
            "is not a call; write calls with commas between them, as in 'gq(0.5),#max()'");
    const std::string_view name = trimmed(call.substr(0, open));
    const auto* function = std::ranges::find(kFunctions, name, &Function::name);
    require(function != kFunctions.end(), name, reason_against(name));
    const std::string_view written = trimmed(call.substr(open + 1, call.size() - open - 2));
    const std::optional<double> argument =
        written.empty() && function->argument != Function::needed ? std::numbers::e : parse_real(written);
    require(argument && std::isfinite(*argument), call, "needs a number between its brackets");
    calls_.push_back({function, written.empty() ? *argument : within_float(*argument)});
  }
}

bool Transform::has_graph_functions() const {
  return std::ranges::any_of(calls_, [](const Call& call) { return call.function->on_graph != nullptr; });
}

// As in mcl, a value is a float between calls, and one that becomes 0 on the way may come back unless a filter sees it.
float Transform::through(std::span<const Call> calls, float value) {
  for (const Call& call : calls) {
    if (call.function->on_value == nullptr) continue;
    const double result = call.function->on_value(value, call.argument);
    if (std::isnan(result)) return 0;
    value = within_float(result);
  }
  return value;
}

void Transform::apply(Csr& matrix, const Context& context) const {
  for (auto first = calls_.begin(); first != calls_.end();) {
    const auto last = std::find_if(first, calls_.end(), [](const Call& call) { return call.function->on_graph; });
    parallel_for(context, first == last ? 0 : matrix.entries(), 1 << 16, [&](std::size_t at) {
      if (matrix.weights[at] != 0) matrix.weights[at] = through({first, last}, matrix.weights[at]);
    });
    if (last == calls_.end()) return;
    last->function->on_graph(matrix, last->argument, context);
    first = last + 1;
  }
}

}  // namespace entrain::stand_in
