// A competent one-thread C++ evaluator of a grid's neighbourhoods, as docs/python.md defines them.
// It decodes each hub genome once and prices each distinct pair once. Driven by baseline.py.
#include <algorithm>
#include <cmath>
#include <vector>
using std::vector;

struct Network {
  long m, n, combined;
  double vehicle_capacity, vehicle_cost, pickup_rate, delivery_rate;
  const double *distance, *towards, *flow, *unit, *allocation, *fixed, *capacity, *load;
  const unsigned char *visited;
};

static double over(const Network &w, int k, double out, double in) {
  return w.combined ? std::max(0., out + in - w.capacity[k]) : std::max(0., out - w.capacity[k]) + std::max(0., in - w.capacity[k]);
}

static double allocate(const Network &w, const unsigned char *open, const int *order, int *hub, double *excess) {
  const long m = w.m, n = w.n, nodes = m + n;
  static vector<double> nearest, sent;
  vector<int> hubs;
  vector<double> out(m), in(m);
  double cost = 0;
  nearest.resize(m * n), sent.resize(m * n);
  for (int k = 0; k < m; k++)
    if (open[k]) {
      hubs.push_back(k), cost += w.fixed[k];
      std::copy_n(w.towards + k * nodes + m, n, &nearest[k * n]);
      std::fill_n(&sent[k * n], n, 0.);
    }
  for (int step = 0; step < n; step++) {
    int c = order[step], pick = -1, full = 2;
    for (int k : hubs) {
      int f = over(w, k, out[k] + w.load[c], in[k] + w.load[n + c]) > 1e-9;
      if (f < full || (f == full && nearest[k * n + c] < nearest[pick * n + c])) pick = k, full = f;
    }
    hub[c] = pick, out[pick] += w.load[c], in[pick] += w.load[n + c], cost += w.allocation[c * m + pick];
    double *__restrict row = &nearest[pick * n], *__restrict total = &sent[pick * n];
    const double *to = w.towards + (m + c) * nodes + m, *flow = w.flow + c * n;
    for (int j = 0; j < n; j++) row[j] = row[j] < to[j] ? row[j] : to[j], total[j] += flow[j];
  }
  *excess = 0;
  for (int k : hubs) {
    *excess += over(w, k, out[k], in[k]);
    for (int j = 0; j < n; j++) cost += sent[k * n + j] * w.unit[k * m + hub[j]];
  }
  return cost;
}

static double route(const Network &w, const int *hub, const int *tour) {
  const long m = w.m, n = w.n, nodes = m + n;
  double cost = 0, load[256];
  int last[256];
  for (int side = 0; side < 2; side++) {
    double length = 0;
    for (int k = 0; k < m; k++) last[k] = k, load[k] = INFINITY;
    for (int step = 0; step < n; step++) {
      int c = tour[step], k = hub[c];
      if (!w.visited[side * n + c]) continue;
      if (load[k] + w.load[side * n + c] > w.vehicle_capacity + 1e-9)
        length += w.distance[last[k] * nodes + k], last[k] = k, load[k] = 0, cost += w.vehicle_cost;
      length += w.distance[last[k] * nodes + m + c], last[k] = m + c, load[k] += w.load[side * n + c];
    }
    for (int k = 0; k < m; k++) length += w.distance[last[k] * nodes + k];
    cost += length * (side ? w.delivery_rate : w.pickup_rate);
  }
  return cost;
}

extern "C" void neighbourhoods(const Network *w, long side, const unsigned char *open, const int *order, const int *tour,
                               double *cost, double *excess) {
  const long cells = side * side;
  vector<int> hub(cells * w->n);
  vector<double> base(cells), extra(cells), pair(cells * 25);
  auto cell = [&](long i, long j) { return (i + 2 * side) % side * side + (j + 2 * side) % side; };
  for (long h = 0; h < cells; h++) {
    base[h] = allocate(*w, open + h * w->m, order + h * w->n, &hub[h * w->n], &extra[h]);
    for (int o = 0; o < 25; o++)
      pair[h * 25 + o] = base[h] + route(*w, &hub[h * w->n], tour + cell(h / side + o / 5 - 2, h % side + o % 5 - 2) * w->n);
  }
  for (long c = 0; c < cells; c++)
    for (int a = 0; a < 9; a++) {
      long h = cell(c / side + a / 3 - 1, c % side + a % 3 - 1);
      for (int b = 0; b < 9; b++)
        *cost++ = pair[h * 25 + (b / 3 - a / 3 + 2) * 5 + b % 3 - a % 3 + 2], *excess++ = extra[h];
    }
}
