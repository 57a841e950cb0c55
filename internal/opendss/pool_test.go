package opendss_test

import (
	"reflect"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/opendss"
)

// The default frequency outlives OpenDSS's own Clear, and changes a line's charging.
func TestAPoolForgetsTheLastScript(t *testing.T) {
	const cable = "New Line.ab bus1=a bus2=b r1=2 x1=3 r0=2 x0=3 c1=3000 c0=3000 length=1\n"
	var pool opendss.Pool
	defer pool.Close()
	var flows []opendss.Flow
	for _, first := range []string{"Set DefaultBaseFrequency=50\n", "", "Set DefaultBaseFrequency=50\n"} {
		c := &read(t, write(t, files{"main.dss": first + source + cable + load + bases})).Circuit
		e := fixture.Must(pool.Start(t.Context(), c, 0.7))
		e.Close()
		if want := start(t, c, 0.7).Base; !reflect.DeepEqual(e.Base, want) {
			t.Errorf("after %d scripts: got %+v, want %+v", len(flows), e.Base, want)
		}
		flows = append(flows, e.Base)
	}
	if flows[0].ImportMvar == flows[1].ImportMvar {
		t.Error("the frequency changes nothing")
	}
}
