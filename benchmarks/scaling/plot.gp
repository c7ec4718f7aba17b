# Draws SERIES.dat as SERIES.svg. Its columns: stage, base, ranks, and the six figures below.
data = series . ".dat"
titles = "'time (s)' 'efficiency (%)' 'imbalance (greatest / mean busy time)' 'sent (MB)' " . \
         "'peak memory, all ranks (MB)' 'waiting in MPI (%)'"
stages = "search save components solve all"
colours = "#0072b2 #999999 #009e73 #d55e00 #000000"

set terminal svg size 1200,720 font "sans,13" noenhanced background "white"
set datafile missing NaN
set output series . ".svg"
stats data using (base = strcol(2), $3) nooutput
set multiplot layout 2,3 title series eq "strong" ? "Strong scaling of " . base : "Weak scaling" \
  margins 0.06,0.98,0.16,0.89 spacing 0.07,0.18
set logscale x 2
set xrange [STATS_min / 1.3 : STATS_max * 1.3]
set xlabel "ranks"
set grid linecolor "#cccccc"
set key at screen 0.5,0.03 center vertical maxrows 1 samplen 2 width 2
tick(n) = series eq "weak" ? strcol(3) . "\n" . strcol(2) : strcol(3)
if (series eq "weak") { set xlabel "ranks and base" offset 0,-0.7 }

do for [figure = 1:6] {
  set title word(titles, figure)
  unset logscale y
  set yrange [(figure == 3 ? 1 : 0) : (figure == 3 ? 1.1 : 1) < *]
  if (figure == 1) { set autoscale y; set logscale y }
  if (figure == 6) { set key on } else { set key off }
  plot for [s = 1:words(stages)] data \
    using 3:(strcol(1) eq word(stages, s) ? column(3 + figure) : NaN):xtic(tick(0)) \
    with linespoints linewidth 2 pointtype 2 * s + 3 pointsize 0.7 \
    linecolor rgb word(colours, s) title word(stages, s)
}
unset multiplot
