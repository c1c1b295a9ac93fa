from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.wall.wall_motions import WallMotions

def keep_isentropic(
    block: GridBlock, walls: WallMotions, stage: Stage, gamma: float, threads: int
) -> int: ...
