# shellcheck shell=bash disable=SC1112 # curly quotes are what it looks for
# Reads the site files. They are shell scripts, but may have been saved on Windows, and bash alone
# would pass over a slip in a setting.

SITE_LISTS='SBATCH_OPTIONS MODULES LAUNCHER_OPTIONS'
SITE_COUNTS='MARGIN_SECONDS MAX_REQUEUES MAX_IDLE_RUNS'
SITE_SETTINGS="ACCOUNT PARTITION LAUNCHER PHASON $SITE_LISTS $SITE_COUNTS"
# For each setting: the file and line that set it last, and whether that had no brackets.
declare -gA site_place=() site_unbracketed=()

# decode_text FILE: prints it as UTF-8, with plain line ends and blanks and no byte-order marks.
decode_text() (
  set -o pipefail
  decoder=(iconv -t UTF-8 -f)
  case $(od -An -tx1 -N4 <"$1" | tr -d ' ') in
  fffe0000 | ??000000) decoder+=(UTF-32LE) ;;
  0000????) decoder+=(UTF-32BE) ;;
  fffe* | ??00??00) decoder+=(UTF-16LE) ;;
  feff* | 00??00??) decoder+=(UTF-16BE) ;;
  *) decoder=(cat) ;;
  esac
  "${decoder[@]}" <"$1" 2>/dev/null |
    LC_ALL=C sed -E 's/\r+$//; s/\r/\n/g; s/\xef\xbb\xbf|\xe2\x80\x8b|\x1a//g; s/\xc2\xa0|\xe2\x80[\x89\xaf]/ /g'
)

# setting_near NAME [EDITS]: prints the setting that is within a few edits of it, or starts with it.
setting_near() {
  awk -v typed="${1^^}" -v edits="${2:-}" -v settings="$SITE_SETTINGS" '
    function least(a, b) { return a < b ? a : b }
    function distance(a, b, i, j, d) {
      for (i = 0; i <= length(a); i++)
        for (j = 0; j <= length(b); j++)
          d[i, j] = !i || !j ? i + j : least(least(d[i - 1, j], d[i, j - 1]) + 1,
                                             d[i - 1, j - 1] + (substr(a, i, 1) != substr(b, j, 1)))
      return d[length(a), length(b)]
    }
    BEGIN {
      for (n = split(settings, names); n; n--) {
        apart = distance(typed, names[n])
        near = apart <= (edits != "" ? edits + 0 : length(names[n]) < 12 ? 2 : 3)
        if (edits == "" && length(typed) > 3 && index(names[n], typed) == 1) near = 1
        if (near && (!best || apart < nearest)) { best = names[n]; nearest = apart }
      }
      print best
    }'
}

is_among() { [[ $1 != *' '* && " $2 " == *" $1 "* ]]; }

# check_other_name NAME KEYWORD: a file may have variables of its own, and export some.
check_other_name() {
  local meant used="([\$][{!#]*|[(][(]([^)]*[^A-Za-z0-9_])?)$1([^A-Za-z0-9_]|\$)" exported="export [^#"$'\n'"]*$1"
  if [[ $text =~ $used ]] || is_among "$1" 'RANKS KEEP MPIEXEC SERIES' || printenv "$1" >/dev/null; then return; fi
  if [[ $2 == *-x* || $text =~ $exported || $text == *'set -a'* ]]; then
    meant=$(setting_near "$1" 1)
  else
    meant=$(setting_near "$1")
    [[ -n $meant || $1 == *[\ -]* || $line != "$1"* ]] || say "warning: $place: $1 is not a setting, and is not exported."
  fi
  [[ -z $meant ]] || give_up 2 "$place: $1 is not a setting. Did you mean $meant?"
}

# Straightens the curly quotes in `value`, apart from those inside straight ones or in a comment.
straighten_quotes() {
  local rest=$value plain="^(\"[^\"]*\"|'[^']*'|[[:blank:]]#.*)"
  local double='^(“|”|„|«)(.*)' single='^(‘|’|‚)(.*)' end
  value=''
  while [[ -n $rest ]]; do
    if [[ $rest =~ $plain ]]; then
      value+=${BASH_REMATCH[1]} rest=${rest:${#BASH_REMATCH[1]}}
    elif [[ $rest =~ $double ]]; then
      rest=${BASH_REMATCH[2]}
      for end in '”' '“' '»'; do rest=${rest//"$end"/\"}; done
      rest=\"$rest
    elif [[ $rest =~ $single && $value != *[[:alnum:]] ]]; then
      rest=${BASH_REMATCH[2]}
      for end in $'\xe2\x80\x98' $'\xe2\x80\x99'; do rest=${rest//"$end"/\'}; done
      rest=\'$rest
    else
      value+=${rest:0:1} rest=${rest:1}
    fi
  done
}

# Checks `line`, and writes it again as bash needs it if it assigns a setting.
mend_line() {
  local word='[A-Za-z_][A-Za-z0-9_]*' blank='[[:blank:]]' one="([^[:blank:]\"'\`();&|\\\\]|\"[^\"]*\"|'[^']*')+"
  local foreign="^$blank*(set$blank+|setenv$blank+|[\$])?($word)$blank*(:|==|=|＝|：|${blank}[^=+[:blank:]]|\$)"
  local assignment="^($blank*)((export|readonly|declare|typeset)$blank+(-[a-z]+$blank+)*)?"
  assignment+="($word([ -]$word)*)$blank*([+]?=)($blank*)(.*)"
  if [[ $line =~ $foreign && ${BASH_REMATCH[1]}${BASH_REMATCH[3]} != @(=|\$|\$[!=]*) ]] &&
    { is_among "${BASH_REMATCH[2]}" "$SITE_SETTINGS" ||
      { [[ ${BASH_REMATCH[3]} == : ]] && is_among "${BASH_REMATCH[2]^^}" "$SITE_SETTINGS"; }; }; then
    give_up 2 "$place: This sets nothing. Write ${BASH_REMATCH[2]^^}=VALUE."
  fi
  [[ $line =~ $assignment ]] || return 0
  local indent=${BASH_REMATCH[1]} keyword=${BASH_REMATCH[2]} name=${BASH_REMATCH[5]}
  local sign=${BASH_REMATCH[7]} gap=${BASH_REMATCH[8]} value=${BASH_REMATCH[9]}
  is_among "$name" "$SITE_SETTINGS" || { check_other_name "$name" "$keyword" && return; }
  site_place[$name]=$place
  if [[ $value == \(* ]]; then
    site_unbracketed[$name]=''
    is_among "$name" "$SITE_LISTS" || [[ $value =~ ^\($blank*($one)?$blank*\) ]] ||
      give_up 2 "$place: $name takes one value, and not a list."
  else
    site_unbracketed[$name]=1
  fi
  # After an empty value there may be a comment, a command or another assignment.
  if [[ -n $gap && $value =~ ^([#\;\&\|]|$word=) ]]; then value=$gap$value; fi
  straighten_quotes
  [[ ! ${value%%#*} =~ ^[^\"\']*[\"\'][^\"\']*$ || $value == *#* ]] || unclosed=${unclosed:-$place}
  # Inside a function, declare would make the setting local.
  keyword=${keyword/#typeset/declare}
  line=$indent${keyword/#declare/declare -g}$name$sign$value
  if [[ $value =~ ^($one)?\;?$blank+($word)= ]]; then
    name=${BASH_REMATCH[3]}
    if is_among "$name" "$SITE_SETTINGS"; then site_place[$name]=$place; else check_other_name "$name" ''; fi
  elif [[ $value != *\$[\(\{]* && $value =~ ^$one$blank+[^#\;\&\|\\[:blank:]] ]]; then
    is_among "$name" "$SITE_LISTS" && give_up 2 "$place: $name has several words. Write them as $name=(one two)."
    give_up 2 "$place: The value of $name has a blank. Put it in quotes, or start a comment with \" #\"."
  fi
}

# mend_site FILE: sets site_text to what bash should read.
mend_site() {
  local LC_ALL=C text line place number=0 fault unclosed=''
  text=$(decode_text "$1") || give_up 2 "$1 is not text in UTF-8 or UTF-16. Save it as UTF-8."
  site_text=''
  while IFS= read -r line; do
    place="$1, line $((++number))"
    [[ $line != '```'* ]] || give_up 2 "$place: This is Markdown's code fence. Remove it, and its partner."
    mend_line
    site_text+=$line$'\n'
  done <<<"$text"
  fault=$("$BASH" -O extglob -n <<<"$site_text" 2>&1) && return
  [[ $fault =~ line\ ([0-9]+):\ ([^$'\n']*) ]]
  give_up 2 "${unclosed:-$1, line ${BASH_REMATCH[1]}}: This is not valid bash: ${BASH_REMATCH[2]}. Check the quotes and brackets."
}

# source_site FILE
source_site() {
  # shellcheck disable=SC2034 # stands for BASH_SOURCE in a mended text
  local site_text site_source=$1
  mend_site "$1"
  # shellcheck source=/dev/null
  if cmp -s "$1" <(printf %s "$site_text") 2>/dev/null; then
    source "$1"
  else
    source <(printf %s "${site_text//BASH_SOURCE/site_source}")
  fi
}

# refuse_setting NAME VALUE REASON
refuse_setting() { give_up 2 "$1=$2 in ${site_place[$1]:-${PHASON_SITE:-$JOBS/site.sh}}, $3"; }

# tidy_word WORD: sets `tidy`. Bash leaves ~ alone in quotes, and after the = of an option.
tidy_word() {
  [[ $1 =~ ^[[:space:]]*(.*[^[:space:]])? ]]
  tidy=${BASH_REMATCH[1]}
  [[ $tidy =~ ^(-[^=]*=)?(~[A-Za-z0-9_.-]*)(/.*)?$ ]] || return 0
  local home=${BASH_REMATCH[2]}
  eval "home=$home"
  tidy=${BASH_REMATCH[1]}$home${BASH_REMATCH[3]}
}

# tidy_list NAME: a list may have been written as one quoted text, or with commas.
tidy_list() {
  local all="$1[@]" word tidy kept=()
  local words=("${!all}")
  local text=${words[*]} before=("${words[@]}")
  if [[ $text == \(*\) ]]; then text=${text:1:-1}; fi
  if [[ $1 == MODULES ]]; then
    IFS=$', \t\n' read -rd '' -a words <<<"$text" || true
  elif [[ -n ${site_unbracketed[$1]:-} && ${#words[@]} == 1 ]]; then
    read -rd '' -a words <<<"$text" || true
  fi
  for word in "${words[@]}"; do
    tidy_word "${word%,}"
    [[ ! $tidy =~ ^-?(–|—|−|“|”|„) ]] || refuse_setting "$1" "(${before[*]})" "has a typeset dash or quote in $tidy. Retype it."
    [[ $tidy != [][\(\)#]* ]] || refuse_setting "$1" "(${before[*]})" "has a bracket or a comment inside the list. Write $1=(one two)."
    [[ -z $tidy ]] || kept+=("$tidy")
  done
  [[ $1 != SBATCH_OPTIONS || ${kept[0]:--} == -* ]] || refuse_setting "$1" "(${before[*]})" "does not start with an option. Add its dashes."
  [[ $(printf '<%s>' "${kept[@]}" .) == "$(printf '<%s>' "${before[@]}" .)" ]] || eval "$1"'=("${kept[@]}")'
}

check_settings() {
  local name tidy
  for name in $SITE_LISTS; do tidy_list "$name"; done
  for name in ACCOUNT PARTITION LAUNCHER PHASON $SITE_COUNTS; do
    tidy_word "${!name}"
    [[ $tidy == "${!name}" ]] || printf -v "$name" %s "$tidy"
  done
  for name in ACCOUNT PARTITION; do
    [[ ${!name} != *[\#=\"]* ]] || refuse_setting $name "${!name}" "is not a name: it holds a #, = or quote."
    [[ ${!name} != *. ]] || refuse_setting $name "${!name}" "ends in a full stop. Remove it."
    ! LC_ALL=C grep -q $'\xef[\xbc\xbd]' <<<"${!name}" ||
      refuse_setting $name "${!name}" "has full-width letters. Type them in ASCII."
  done
  [[ ${LAUNCHER##*/} =~ ^(srun|mpirun|mpiexec)[^\ ]*$ ]] ||
    refuse_setting LAUNCHER "$LAUNCHER" "is not a launcher. Write srun or mpirun, and its options in LAUNCHER_OPTIONS."
  for name in $SITE_COUNTS; do
    [[ ${!name} =~ ^(0|[1-9][0-9]*)$ ]] || refuse_setting "$name" "${!name}" "is not a whole number."
  done
}

read_site() {
  local tidy
  source_site "$JOBS/site.sh"
  if [[ -n ${PHASON_SITE:-} ]]; then
    [[ -e $PHASON_SITE ]] || { tidy_word "$PHASON_SITE" && PHASON_SITE=$tidy; }
    [[ -f $PHASON_SITE && -r $PHASON_SITE ]] || give_up 2 "Cannot read PHASON_SITE=$PHASON_SITE."
    PHASON_SITE=$(realpath "$PHASON_SITE")
    source_site "$PHASON_SITE"
  fi
  check_settings
}
