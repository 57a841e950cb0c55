package formula

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestGuard(t *testing.T) {
	for in, want := range map[string]string{
		"a;=1+1;b": "a;'=1+1;b", "a,@x": "a,'@x", "a\t+x": "a\t'+x", "a|-x": "a|'-x", "a\n=x": "a\n'=x", "a =x": "a '=x",
		`a; "=x"`: `a; "'=x"`, "a;＝x": "a;'＝x", "a;-1,5+x": "a;'-1,5+x", "=1": "'=1", " -1+2": " '-1+2", "-Inf": "'-Inf",
		"-1.5": "-1.5", "slr m=-1": "slr m=-1", "a = -5 MW": "a = -5 MW", "key 'x'": "key 'x'",
	} {
		if got := Guard(in); got != want {
			t.Errorf("%q is written %q, want %q", in, got, want)
		}
	}
}

func TestAnyTextIsSafeAndReadsBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	const alphabet = ",;\t|\n \"'=+-@1x"
	for range 20_000 {
		b := make([]byte, rng.IntN(8))
		for i := range b {
			b[i] = alphabet[rng.IntN(len(alphabet))]
		}
		text := string(b)
		if got := UnguardWithin(GuardWithin(text)); got != text {
			t.Fatalf("%q reads back as %q", text, got)
		}
		for _, separator := range ",;\t|\n " {
			for cell := range strings.SplitSeq(Guard(text), string(separator)) {
				cell = strings.TrimLeft(cell, "\" \t\n")
				if _, err := strconv.ParseFloat(cell, 64); err != nil && len(cell) > 1 && strings.ContainsAny(cell[:1], "=+-@") {
					t.Fatalf("%q split at %q gives the formula %q", Guard(text), separator, cell)
				}
			}
		}
	}
}
