from .networks.reading import read as read
from .networks.reading import small_instance as small_instance
from .networks.small import small_instances as small_instances
from .stored.result_json import read_result as read_result
from .writing import write as write
