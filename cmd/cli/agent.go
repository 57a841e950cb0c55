package cli

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/run/external"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// agentCommand runs one agent of the registered method that its argument describes.
func agentCommand() *cobra.Command {
	return &cobra.Command{
		Use:    external.AgentCommand,
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var m spec.Method
			if err := json.Unmarshal([]byte(args[0]), &m); err != nil {
				return err
			}
			method, err := m.New()
			if err != nil {
				return err
			}
			return failed(external.ServeAgent(cmd.Context(), method, cmd.InOrStdin(), cmd.OutOrStdout()))
		},
	}
}
