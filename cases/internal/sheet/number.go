package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	looksNumeric = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?$`)
	plain        = regexp.MustCompile(`^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$`)

	// twoWays matches 1,234 and 1.234, whose mark may separate thousands.
	twoWays = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

	// grouped matches, for each decimal mark, a number with its thousands apart.
	grouped = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$`),
	}

	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2019", "'", "∞", "inf")
)

// findDecimal takes the decimal mark from the first number that shows it.
func (t *Table) findDecimal(want Columns) {
	columns := append(want.all(), t.others...)
	for _, r := range t.Rows {
		for _, column := range columns {
			cell := typography.Replace(strings.TrimRight(r.Text(column), "% "))
			i := strings.LastIndexAny(cell, ".,")
			if i >= 0 && column != "id" && strings.IndexByte(cell, cell[i]) == i &&
				looksNumeric.MatchString(cell) && !twoWays.MatchString(cell) {
				t.decimal = cell[i]
				return
			}
		}
	}
	if t.separator == ',' {
		t.decimal = '.'
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// quickly reads a number that can be read in one way only, in a tenth of the time of parse.
func quickly(cell string, decimal byte) (v float64, ok bool) {
	whole := 0
	for i := range len(cell) {
		switch c := cell[i]; {
		case isDigit(c) && whole >= 0 && whole < math.MaxInt32:
			whole = 10*whole + int(c-'0')
		case isDigit(c), c == '-', c == '+', c == 'e', c == 'E', c == decimal:
			whole = -1
		default:
			return 0, false
		}
	}
	if whole >= 0 {
		return float64(whole), cell != ""
	}
	if decimal == ',' {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(cell, 64)
	return v, err == nil
}

// Float returns the number in a cell, which must not be blank.
func (r Row) Float(column string) float64 {
	if r.Text(column) == "" {
		r.table.log.Garbledf(r.At, "%s is blank", column)
	}
	return r.FloatOr(column, 0)
}

// FloatOr returns the number in a cell, or blank if there is none. It may be
// infinite but is never NaN.
func (r Row) FloatOr(column string, blank float64) float64 {
	cell := r.Text(column)
	if cell == "" {
		return blank
	}
	return r.parse(column, cell, blank)
}

// Share returns a cell that may end in a percent sign. One stands for 100%:
// it is 1 in a column of fractions and 100 in a column of percentages.
func (r Row) Share(column string, one float64) float64 {
	if digits, ok := strings.CutSuffix(r.Text(column), "%"); ok {
		return r.parse(column, strings.TrimSpace(digits), 0) / (100 / one)
	}
	return r.Float(column)
}

// Int returns the whole number in a cell, which must not be blank.
func (r Row) Int(column string) int { return r.whole(column, r.Float(column)) }

// IntOr returns the whole number in a cell, or blank if there is none.
func (r Row) IntOr(column string, blank int) int {
	return r.whole(column, r.FloatOr(column, float64(blank)))
}

func (r Row) whole(column string, v float64) int {
	if v != math.Trunc(v) || math.Abs(v) > math.MaxInt32 {
		r.table.log.Garbledf(r.At, "%s must be a whole number of at most %d, not %q", column, math.MaxInt32, r.Text(column))
		return 0
	}
	return int(v)
}

func (r Row) parse(column, cell string, failed float64) float64 {
	s, decimal := typography.Replace(cell), r.table.decimal
	if twoWays.MatchString(s) && s[len(s)-4] != decimal {
		r.table.log.Garbledf(r.At, "%s is %q, which may have decimals or thousands; write %s or %s0",
			column, cell, s[:len(s)-4]+s[len(s)-3:], s)
		return failed
	}
	if decimal == 0 {
		decimal = '.'
	}
	other := map[byte]string{'.': ",", ',': "."}[decimal]
	if grouped[decimal].MatchString(s) {
		s = strings.NewReplacer(other, "", " ", "", "'", "").Replace(s)
	}
	if strings.Contains(s, other) && looksNumeric.MatchString(s) {
		r.table.log.Garbledf(r.At, "%s is %q, but the table's decimal mark is %q", column, cell, decimal)
		return failed
	}
	s = strings.Replace(s, ",", ".", 1)
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || !plain.MatchString(s) {
		r.table.log.Garbledf(r.At, "%s must be a number, not %q", column, cell)
		return failed
	}
	return v
}
