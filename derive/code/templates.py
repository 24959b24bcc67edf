"""The fixed text of each language.

`exp_difference` sorts its points. Within a span of 2 it sums the Taylor series about the least,
whose terms are all positive. Beyond that, the recurrence of divided differences loses little.

An endless series stops once two terms in a row leave its total as it was.
"""

PYTHON = {
    "library": "math.",
    "preamble": "\nimport math\n",
    "function": """\
def $name($parameters):
$steps    return $value
""",
    "series": """\
def $name($parameters):
    total = $start
    for $index in range(round($first), round($last) + 1):
        total $operator= $term
    return total
""",
    "endless": """\
def $name($parameters):
    total, unchanged = $start, 0
    for $index in range($first, 100000):
        before = total
        total $operator= $term
        unchanged = unchanged + 1 if total == before else 0
        if unchanged == 2:
            return total
    return math.nan
""",
    "exprel": """\
def exprel(x):
    return math.expm1(x)/x if x else 1.0
""",
    "logrel": """\
def logrel(x):
    return math.log(x)/(x - 1) if x != 1 else 1.0
""",
    "exp_difference": """\
def exp_difference(*points):
    z = sorted(points)
    if z[-1] - z[0] > 2:
        return (exp_difference(*z[1:]) - exp_difference(*z[:-1]))/(z[-1] - z[0])
    terms = [1.0] + [0.0]*25
    for i in range(1, len(z)):
        terms[0] /= i
        for n in range(1, 26):
            terms[n] = (terms[n] + (z[i] - z[0])*terms[n - 1])/(n + i)
    return math.exp(z[0])*sum(terms)
""",
}

R = {
    "library": "",
    "preamble": "",
    "function": """\
$name <- Vectorize(function($parameters) {
$steps    $value
})
""",
    "series": """\
$name <- function($parameters) {
    total <- $start
    for ($index in seq($first, length.out = max(0, $last - $first + 1))) {
        total <- total $operator ($term)
    }
    total
}
""",
    "endless": """\
$name <- function($parameters) {
    total <- $start
    unchanged <- 0
    for ($index in seq($first, 99999, by = 1)) {
        before <- total
        total <- total $operator ($term)
        unchanged <- if (identical(total, before)) unchanged + 1 else 0
        if (unchanged == 2) return(total)
    }
    NaN
}
""",
    "exprel": """\
exprel <- function(x) ifelse(x == 0, 1, expm1(x)/x)
""",
    "logrel": """\
logrel <- function(x) ifelse(x == 1, 1, log(x)/(x - 1))
""",
    "exp_difference": """\
exp_difference <- function(...) {
    z <- sort(c(...), na.last = TRUE)
    span <- z[length(z)] - z[1]
    if (isTRUE(span > 2)) {
        return((exp_difference(z[-1]) - exp_difference(z[-length(z)]))/span)
    }
    terms <- c(1, numeric(25))
    for (i in seq_len(length(z) - 1)) {
        terms[1] <- terms[1]/i
        for (n in 1:25) {
            terms[n + 1] <- (terms[n + 1] + (z[i + 1] - z[1])*terms[n])/(n + i)
        }
    }
    exp(z[1])*sum(terms)
}
""",
}

JULIA = {
    "library": "",
    "preamble": "",
    "function": """\
function $name($parameters)
$steps    return $value
end
""",
    "series": """\
function $name($parameters)
    total = $start
    for $index in float($first):float($last)
        total $operator= $term
    end
    return total
end
""",
    "endless": """\
function $name($parameters)
    total, unchanged = $start, 0
    for $index in float($first):99999.0
        before = total
        total $operator= $term
        unchanged = total == before ? unchanged + 1 : 0
        unchanged == 2 && return total
    end
    return NaN
end
""",
    "exprel": """\
exprel(x) = x == 0 ? 1.0 : expm1(x) / x
""",
    "logrel": """\
logrel(x) = x == 1 ? 1.0 : log(x) / (x - 1)
""",
    "exp_difference": """\
function exp_difference(points...)
    z = sort(Float64[points...])
    span = z[end] - z[1]
    if span > 2
        return (exp_difference(z[2:end]...) - exp_difference(z[1:end-1]...)) / span
    end
    terms = [1.0; zeros(25)]
    for i in 1:length(z)-1
        terms[1] /= i
        for n in 1:25
            terms[n+1] = (terms[n+1] + (z[i+1] - z[1]) * terms[n]) / (n + i)
        end
    end
    return exp(z[1]) * sum(terms)
end
""",
}

C = {
    "library": "",
    "preamble": "\n#include <math.h>\n",
    "function": """\
double $name($parameters)
{
$steps    return $value;
}
""",
    "series": """\
static double $name($parameters)
{
    double total = $start;
    for (double $index = $first; $index <= $last; $index++)
        total $operator= $term;
    return total;
}
""",
    "endless": """\
static double $name($parameters)
{
    double total = $start;
    int unchanged = 0;
    for (double $index = $first; $index < 100000; $index++) {
        const double before = total;
        total $operator= $term;
        unchanged = total == before ? unchanged + 1 : 0;
        if (unchanged == 2)
            return total;
    }
    return NAN;
}
""",
    "exprel": """\
static double exprel(double x)
{
    return x == 0 ? 1 : expm1(x)/x;
}
""",
    "logrel": """\
static double logrel(double x)
{
    return x == 1 ? 1 : log(x)/(x - 1);
}
""",
    "exp_difference": """\
static double exp_difference(int count, double z[])
{
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && z[j] < z[j - 1]; j--) {
            const double larger = z[j - 1];
            z[j - 1] = z[j];
            z[j] = larger;
        }
    const double span = z[count - 1] - z[0];
    if (span > 2)
        return (exp_difference(count - 1, z + 1) - exp_difference(count - 1, z))/span;
    double terms[26] = {1}, total = 0;
    for (int i = 1; i < count; i++) {
        terms[0] /= i;
        for (int n = 1; n < 26; n++)
            terms[n] = (terms[n] + (z[i] - z[0])*terms[n - 1])/(n + i);
    }
    for (int n = 0; n < 26; n++)
        total += terms[n];
    return exp(z[0])*total;
}
""",
}
