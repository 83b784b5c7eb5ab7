package radius_test

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

var (
	proveFolder = flag.String("prove.plants", "", "a `folder` with forms.json and the plants that it names, for BenchmarkProve")
	proveShare  = flag.Float64("prove.share", 0.9, "the share of the radius that BenchmarkProve claims")
)

// BenchmarkProve proves a share of each radius. It reports the time of Prove, which includes a check, beside those of
// Eising and of a check alone, and the size of the proof. With -prove.plants it takes the plain plants of that folder
// that have at most 130 states and a radius above 1e-11 of their norm.
func BenchmarkProve(b *testing.B) {
	list := []plants.Plant{
		plants.Tower(10), plants.Chain(21), plants.Rod(25), plants.Network(30, 3, 1), plants.Grcar(50, 2, 2),
		plants.Beam(30, 0.005, 0.3013), plants.Beam(50, 0.005, 0.3013), plants.Beam(65, 0.001, 0.3013),
		densePlant(100, 2, 1), plate(11, 11, 0.3),
	}
	if *proveFolder != "" {
		list = plainPlants(b, *proveFolder)
	}
	for _, plant := range list {
		b.Run(plant.Name, func(b *testing.B) {
			milliseconds := func(unit string, work func() error) {
				start := time.Now()
				if err := work(); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(time.Since(start).Seconds()*1e3, unit)
			}
			var (
				r     radius.Result
				proof radius.Proof
			)
			ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
			defer cancel()
			for b.Loop() {
				milliseconds("Eising-ms", func() (err error) { r, err = radius.Eising(ctx, plant.System(), nil); return })
				milliseconds("Prove-ms", func() (err error) {
					proof, err = radius.Prove(ctx, plant.System(), *proveShare*r.Value, nil)
					return
				})
				milliseconds("Check-ms", func() error { return proof.Check(ctx) })
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(encodeProof(b, proof)))/1e3, "kB")
			b.ReportMetric(float64(len(proofFileOf(b, proof).Discs)), "discs")
			b.ReportMetric(float64(plant.A.RawMatrix().Rows), "states")
		})
	}
}

func plainPlants(t testing.TB, folder string) (list []plants.Plant) {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	var forms []struct {
		Form, Plant string
		States      int
		Norm, Value number
	}
	text, err := os.ReadFile(filepath.Join(folder, "forms.json"))
	must(err)
	must(json.Unmarshal(text, &forms))
	for _, f := range forms {
		if f.Form != "plain" || f.States > 130 || f.Value <= 1e-11*f.Norm {
			continue
		}
		file, err := os.Open(filepath.Join(folder, f.Plant+".json.gz"))
		must(err)
		unzipped, err := gzip.NewReader(file)
		must(err)
		var stored struct{ A, B storedTriplets }
		must(json.NewDecoder(unzipped).Decode(&stored))
		must(file.Close())
		list = append(list, plants.Plant{Name: f.Plant, A: stored.A.dense(), B: stored.B.dense()})
	}
	return list
}

type storedTriplets struct {
	Rows, Cols int
	I, J       []int
	V          []float64
}

func (s storedTriplets) dense() *mat.Dense {
	m := mat.NewDense(s.Rows, s.Cols, nil)
	for k, v := range s.V {
		m.Set(s.I[k], s.J[k], m.At(s.I[k], s.J[k])+v)
	}
	return m
}

// A proofFile is the stored form of a proof, as its page describes it.
type proofFile struct {
	System struct {
		A, B     json.RawMessage
		Discrete bool
	}
	Region                    system.Region
	Lower                     float64
	Version, Exponent         int
	Tree                      []int
	Discs                     []proofDisc
	Eigenvalues, Eigenvectors [][2]float64
}

type proofDisc struct {
	Re, Im, Radius float64
	Order          int
}

func encodeProof[T any](t testing.TB, v T) []byte {
	t.Helper()
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func proofFileOf(t testing.TB, p radius.Proof) (file proofFile) {
	t.Helper()
	if err := json.Unmarshal(encodeProof(t, p), &file); err != nil {
		t.Fatal(err)
	}
	return file
}
