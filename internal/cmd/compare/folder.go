package main

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
)

const suffix = ".json.gz"

// A model is the content of a plant's file.
type model struct {
	A, B, E *triplets
	K       []*triplets
}

// triplets is a matrix by its entries. Repeated positions add up.
type triplets struct {
	Rows, Cols int
	I, J       []int
	V          []float64
}

// stateSpacePlants returns the plants of the folder that have only A and B, and are not too large.
func (c comparison) stateSpacePlants() (all []plants.Plant, err error) {
	files, err := os.ReadDir(c.folder)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		name, isPlant := strings.CutSuffix(file.Name(), suffix)
		if !isPlant || !c.takes(name) {
			continue
		}
		m, err := c.load(name)
		if err != nil {
			return nil, err
		}
		if m.A != nil && m.E == nil && m.A.Rows <= c.states {
			all = append(all, plants.Plant{Name: name, A: m.A.dense(), B: m.B.dense()})
		}
	}
	return all, nil
}

func (c comparison) load(name string) (m model, err error) {
	file, err := os.Open(filepath.Join(c.folder, name+suffix))
	if err != nil {
		return m, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err == nil {
		err = json.NewDecoder(text).Decode(&m)
	}
	if err == nil {
		err = m.check()
	}
	if err != nil {
		return m, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return m, nil
}

func (m model) check() error {
	if m.B == nil || (m.A == nil) == (len(m.K) == 0) || slices.Contains(m.K, nil) {
		return errors.New("want B, and either A or K")
	}
	for _, t := range m.matrices() {
		if t.Rows < 1 || t.Cols < 1 || len(t.I) != len(t.V) || len(t.J) != len(t.V) {
			return fmt.Errorf("a %d×%d matrix has %d i, %d j and %d v", t.Rows, t.Cols, len(t.I), len(t.J), len(t.V))
		}
		for k, i := range t.I {
			if j := t.J[k]; i < 0 || i >= t.Rows || j < 0 || j >= t.Cols {
				return fmt.Errorf("a %d×%d matrix has an entry at (%d, %d)", t.Rows, t.Cols, i, j)
			}
		}
	}
	return nil
}

func (m model) matrices() []*triplets {
	return slices.DeleteFunc(append([]*triplets{m.A, m.B, m.E}, m.K...), func(t *triplets) bool { return t == nil })
}

// norm returns the Frobenius norm of all the data.
func (m model) norm() (norm float64) {
	for _, t := range m.matrices() {
		norm = math.Hypot(norm, floats.Norm(t.V, 2))
	}
	return norm
}

func (t *triplets) dense() *mat.Dense {
	a := mat.NewDense(t.Rows, t.Cols, nil)
	for k, v := range t.V {
		a.Set(t.I[k], t.J[k], a.At(t.I[k], t.J[k])+v)
	}
	return a
}
