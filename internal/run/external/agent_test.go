package external

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// agentScript asks its agents twice. Each replies with the turns that its process has taken, once
// it has seen its DSO export 110 MW at $16. The last answer becomes the run's message.
const agentScript = `
call() { echo "$1"; read -r reply; }
turns() {
	while [ "${reply#*'"agent"'}" != "$reply" ]; do
		call '{"call":"solve_dso","prices":16}'
		case $reply in *'"values":[-110]'* | *'"values":[-109.9999'* | *'"values":[-110.0000'*) ;; *) echo "got $reply" >&2; exit 1;; esac
		n=$((n + 1))
		call '{"call":"reply","values":'$n'}'
	done
}
call '{"call":"start","protocol":1}'
turns
for message in 1 2; do call '{"call":"ask_agents","messages":[[1,2],3]}'; turns; done
call '{"call":"stall","reason":"'"$(echo "$reply" | tr -d '"')"'"}'
`

func TestAProgramsAgents(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	bench := harness.New(fixture.Case(t, "illustrative", fixture.Settings{"coupling": "net"}), fixture.Engine(t, engine.Auto))
	run := func(script string, isolate bool) result.Outcome {
		m := New(Config{Command: []string{"sh", "-c", script}, IsolateAgents: isolate})
		return fixture.Must(bench.Run(t.Context(), m, harness.Limits{Iterations: 1}, nil))
	}
	for isolate, replies := range map[bool]string{false: "[[3],[4]]", true: "[[2],[2]]"} {
		o := run(agentScript, isolate)
		if !strings.HasPrefix(o.Message, fmt.Sprintf("{ages:[0,0],replies:%s}", replies)) || o.AgentsIsolated != isolate {
			t.Errorf("isolated %v: %s: %s", isolate, o.Status, o.Message)
		}
		for edit, want := range map[string]string{"solve_tso": "unknown call of an agent", `solve_dso","x":"`: `solve_dso: unknown field "x"`} {
			o := run(strings.Replace(agentScript, "solve_dso", edit, 1), isolate)
			if o.Status != result.Failed || !strings.Contains(o.Message, want) {
				t.Errorf("isolated %v, with %s: %s: %s", isolate, edit, o.Status, o.Message)
			}
		}
		o = run(strings.Replace(agentScript, "n=$((n + 1))", "echo lost >&2; exit 3", 1), isolate)
		if o.Status != result.Failed || !strings.Contains(o.Message, "ended without a reply") || !strings.HasSuffix(strings.TrimSpace(o.Message), "lost") {
			t.Errorf("isolated %v, after an exit: %s: %s", isolate, o.Status, o.Message)
		}
	}
}
