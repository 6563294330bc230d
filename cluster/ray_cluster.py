"""Starting or joining a Ray cluster, from inside the driver process."""

import logging
from pathlib import Path

import ray

OBJECT_STORE_BYTES = 400 * 2**20  # Ray would take 30% of the memory.


class Cluster:
    """A connection to Ray."""

    def __init__(self, cores: int, folder: Path) -> None:
        # The API server is what asks for cloud metadata. Skerry needs none of it, and starts sooner without.
        # The private HOME of `driver_environment` stops those requests too, should this private method be renamed.
        ray._private.node.Node.start_api_server = lambda *args, **kwargs: None
        ray.init(
            "local",
            num_cpus=cores,
            num_gpus=0,
            object_store_memory=OBJECT_STORE_BYTES,
            include_dashboard=False,
            log_to_driver=False,
            logging_level=logging.ERROR,
            _node_ip_address="127.0.0.1",
            _temp_dir=str(folder),
        )
        self.cores = cores
