"""A real Slurm of one node on loopback, with all its state in a scratch folder."""

import getpass
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from helpers.commands import free_port, wait_for

CONFIG = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes={host} Default=YES State=UP
"""


def program(name):
    found = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    assert found, f"{name} is missing. On Debian: apt-get install slurmctld slurmd slurm-client munge"
    return found


class Cluster:
    def __init__(self, home):
        self.env = {"SLURM_CONF": str(home / "slurm.conf")}

    def ask(self, name, *arguments):
        done = subprocess.run([program(name), *arguments], env=os.environ | self.env, capture_output=True, text=True)
        return done.stdout.split()

    def jobs(self, *options):
        return self.ask("squeue", "--noheader", "--array", "--format=%i", *options)


@contextmanager
def one_node_slurm():
    with TemporaryDirectory() as scratch, ExitStack() as daemons:
        home, user = Path(scratch), getpass.getuser()
        home.chmod(0o755)
        cluster = Cluster(home)
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(
            CONFIG.format(host=host, ports=(free_port(), free_port()), user=user, home=home)
        )
        (home / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        for folder in ("state", "spool"):
            (home / folder).mkdir()

        def start(name, *arguments):
            daemon = subprocess.Popen([program(name), *arguments], env=os.environ | cluster.env)
            daemons.callback(daemon.wait)
            daemons.callback(daemon.terminate)

        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed", "log")]
        start("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        wait_for((home / "munge.socket").exists, 20)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: cluster.ask("sinfo", "--noheader", "--format=%t") == ["idle"], 60)
        try:
            yield cluster
        finally:
            for job in cluster.jobs():
                cluster.ask("scancel", job)
            wait_for(lambda: not cluster.jobs(), 60)
