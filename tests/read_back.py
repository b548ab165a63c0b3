"""Exported files, solved by solvers that read them."""

import highspy
import pyscipopt


def optima_read_back(path):
    scip, highs = pyscipopt.Model(), highspy.Highs()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    by_highs = None if highs.getModelStatus().name == "kInfeasible" else highs.getObjectiveValue()
    return None if scip.getStatus() == "infeasible" else scip.getObjVal(), by_highs
