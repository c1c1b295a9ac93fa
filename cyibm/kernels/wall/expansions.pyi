from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.wall.wall_motions import WallMotions

def keep_isentropic(walls: WallMotions, stage: StageView, threads: int) -> int: ...
