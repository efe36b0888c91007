package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/render"
)

func newStateDeleteCommand() *cobra.Command {
	return onState(&cobra.Command{
		Use:   "delete SERIES...",
		Short: "Erase the history of some series",
		Long: `Erase the history of some series. Their published events stay. A series that gets
another price begins afresh, and numbers its events on from its last.`,
		Example: "  monitor state delete EURTRY",
		Args:    namesSeries(math.MaxInt),
	}, func(cmd *cobra.Command, state *admin.State, names []string) error {
		return state.Delete(cmd.Context(), names, func(deleted admin.Deleted) {
			cmd.PrintErrf("Deleted %q.\n", deleted.Series)
			if deleted.Parked > 0 {
				cmd.PrintErrf("It begins afresh with its %s.\n", render.Count(deleted.Parked, "parked price"))
			}
			noteDamagedLots(cmd, deleted.DamagedLots)
		})
	})
}
