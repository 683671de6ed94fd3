from webapp.analyses.models.analysis import Analysis
from webapp.analyses.models.status import Failure, Status
from webapp.analyses.models.step import Action, Step
from webapp.analyses.models.study import StabilityStudy
from webapp.analyses.models.worker import Worker

__all__ = ["Action", "Analysis", "Failure", "StabilityStudy", "Status", "Step", "Worker"]
