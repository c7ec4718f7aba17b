# Numbers and tables as text.

def spaces(n): [range(n) | " "] | join("");

# With this many decimals; null is a dash.
def fixed(decimals):
  if . == null then "-" else
    (. * pow(10; decimals) | round | tostring) as $digits
    | (([range(decimals + 1 - ($digits | length)) | "0"] | join("")) + $digits)
    | if decimals > 0 then .[:-decimals] + "." + .[-decimals:] else . end
  end;

def percent: if . == null then "-" else (100 * . | fixed(0)) + "%" end;

def over(denominator): if denominator > 0 then . / denominator else null end;

# Rows of cells as lines. The columns with these numbers are set to the left.
def table(left):
  map(map(tostring)) | (transpose | map(map(length) | max)) as $widths
  | .[] | [to_entries[] | spaces($widths[.key] - (.value | length)) as $gap
           | if IN(.key; left) then .value + $gap else $gap + .value end]
  | join("  ") | sub(" +$"; "");
