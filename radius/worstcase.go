package radius

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/schedule"
	"github.com/ctrlradius/ctrlradius/internal/wire"
	"github.com/ctrlradius/ctrlradius/system"
)

// A ScheduleResult is the least radius over a table. Its witness is for the plant at Point, and its Lower holds at every point.
type ScheduleResult struct {
	Result
	Point []float64 // a value for each axis
}

// String returns the bracket, the lost mode and the point on one line.
func (r ScheduleResult) String() string {
	if r.Point == nil {
		return r.Result.String()
	}
	return fmt.Sprintf("%v, at the point %.6g", r.Result, r.Point)
}

// MarshalJSON implements json.Marshaler.
func (r ScheduleResult) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *ScheduleResult) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// WorstCase returns the least [Eising] radius in [Settings.Region] over a table of plants, on its nodes and between them.
// The proof is for the interpolated table, and says nothing of the model that the nodes were taken from.
//
// The default RelTol is 0.01. To test a margin, set a Threshold, which is faster. An evaluation is the radius
// at one point, or the bound on one box of points. Settings.Method plays no part.
func WorstCase(ctx context.Context, table system.Schedule, s *Settings) (ScheduleResult, error) {
	settings := s.orDefaults()
	settings.RelTol = cmp.Or(settings.RelTol, 0.01)
	call, err := settings.begin(ctx, table)
	if err != nil {
		return ScheduleResult{}, err
	}
	t := schedule.Table{Axes: slices.DeleteFunc(slices.Clone(table.Axes), func(axis []float64) bool { return len(axis) == 1 })}
	for _, node := range table.Nodes {
		t.Nodes = append(t.Nodes, dense.Beside(input.Copy(node.A), input.Copy(node.B)))
	}
	found, point := schedule.Radius(call, t)
	for k, axis := range table.Axes {
		if len(axis) == 1 {
			point = slices.Insert(point, k, axis[0])
		}
	}
	r, err := result(call, found)
	return ScheduleResult{r, point}, err
}
