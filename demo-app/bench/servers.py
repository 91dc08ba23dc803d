"""Installs, configures, starts and stops the servers. Each is pinned to one core, and stops by itself after an hour."""
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent / 'target'
PACKAGES = 'apache2 apache2-doc curl iso-codes libjs-jquery libnginx-mod-http-brotli-filter nginx redis-server varnish wrk'.split()
MANUAL = Path('/usr/share/doc/apache2-doc/manual')
BODIES = {
    'page.html': MANUAL / 'en/mod/mod_cache.html',
    'small.js': MANUAL / 'style/scripts/prettify.min.js',
    'large.js': Path('/usr/share/javascript/jquery/jquery.js'),
    'small.json': Path('/usr/share/iso-codes/json/iso_3166-3.json'),
    'large.json': Path('/usr/share/iso-codes/json/iso_639-3.json'),
}
WEBFLUX, WEBMVC = 'demo-app', 'apachemod-spring-boot-starter-webmvc'
WITH_REDIS = 'apachemod with Redis'


class Application(NamedTuple):
    module: str  # whose class path it has
    settings: list[str]
    jars: str = 'bench'  # the Maven profile that lists them


SETTINGS = {
    'apachemod': ['--apachemod.config-file={root}/apachemod.conf'],
    'idle apachemod': [],
    'plain Boot': ['--apachemod.enabled=false', '--server.compression.enabled=true'],
}
APPLICATIONS = {
    **{name: Application(WEBFLUX, settings) for name, settings in SETTINGS.items()},
    # Like the peers, Tomcat closes no connection
    **{f'{name} on Tomcat': Application(WEBMVC, [*settings, '--server.tomcat.max-keep-alive-requests=-1']) for name, settings in SETTINGS.items()},
    # Its hosts 'memory', 'tiers' and 'redis' differ only in their stores
    WITH_REDIS: Application(WEBFLUX, ['--apachemod.config-file={root}/tiers.conf', '--spring.config.additional-location=file:{root}/redis.properties'], 'redis'),
}


def install() -> None:
    if subprocess.run(['dpkg', '-s', *PACKAGES], capture_output=True).returncode != 0:
        apt = ([] if os.geteuid() == 0 else ['sudo']) + ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq']
        subprocess.run([*apt, 'update'], check=True, stdout=sys.stderr)
        subprocess.run([*apt, 'install', '-y', '--no-install-recommends', *PACKAGES], check=True, stdout=sys.stderr)


def build(with_redis: bool) -> None:
    """Lists the jars twice, so that only one server has those of Redis."""
    for jars in ['bench', 'redis'] if with_redis else ['bench']:
        subprocess.run(['./mvnw', '-B', '-q', f'-Pbench,{jars}', '-DskipTests', '-pl', f'{WEBFLUX},{WEBMVC}', '-am', 'package',
                        'dependency:build-classpath', f'-Dmdep.outputFile=target/{jars}.classpath'], cwd=HERE.parent.parent, check=True, stdout=sys.stderr)


def classpath(module: str = WEBFLUX, profile: str = 'bench') -> str:
    """The starter as an application has it, without what only the demo and its tests add."""
    listed = (HERE.parent.parent / module / f'target/{profile}.classpath').read_text().strip()
    if module == WEBMVC and re.search(r'/[^/]*(netty|webflux)[^/]*\.jar', listed):
        sys.exit(f'{module} brings Netty or WebFlux:\n{listed}')
    jars = [jar for jar in listed.split(':') if not re.search(r'actuator|health|micrometer-(core|metrics|jakarta)|boot-micrometer|r2dbc|blockhound|-tests\.jar', jar)]
    return ':'.join([str(TARGET / 'test-classes'), *jars])


def rules(count: int) -> str:
    """Half are rewrite rules that are all tried and do not match, as most do in a real file. Half set headers, 50 of them on this response."""
    rewrites = [f'RewriteRule ^/old/section-{n}/(.*)\\.php$ /new/{n}/$1 [R=301,L]' if n % 5 else
                f'RewriteRule (^|/)legacy{n}[-_](\\d+)$ /item/$2 [R=301,L]' for n in range(count // 2)]
    headers = [f'Header set X-Rule-{n % 50} "value {n}"' for n in range(count // 2)]
    return '\n'.join(['RewriteEngine On', *rewrites, *headers]) + '\n'


class Site:

    def __init__(self, root: Path, profile: bool) -> None:
        self.root, self.bodies, self.profile = root, root / 'bodies', profile
        cores = sorted(os.sched_getaffinity(0))
        if len(cores) < 2:
            sys.exit('The benchmark needs two cores')
        self.core, self.load_core = str(cores[0]), str(cores[1])
        self.ports = {name: self.free_port() for name in [*APPLICATIONS, 'httpd', 'nginx', 'Varnish', 'Redis']}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> 'Site':
        self.root.chmod(0o777)
        self.bodies.mkdir()
        for name, source in BODIES.items():
            shutil.copy2(source, self.bodies / name)
        (self.bodies / 'copies').mkdir()
        for number in range(1, 101):
            shutil.copy2(BODIES['page.html'], self.bodies / f'copies/{number}.html')
        (self.bodies / 'tiny.txt').write_text('Hello, world\n')
        (self.bodies / 'page10.html').write_bytes(BODIES['page.html'].read_bytes() * 10)
        (self.root / 'rules.conf').write_text(rules(100))
        (self.root / 'rules10.conf').write_text(rules(1000))
        for template in (HERE / 'conf').iterdir():
            values = {'ROOT': self.root, **{name.upper().replace(' ', '_'): port for name, port in self.ports.items()}}
            (self.root / template.name).write_text(re.sub(r'@(\w+)@', lambda name: str(values[name.group(1)]), template.read_text()))
        return self

    def __exit__(self, *failure: object) -> None:
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.wait()

    @staticmethod
    def free_port() -> int:
        with socket.create_server(('127.0.0.1', 0)) as free:
            return int(free.getsockname()[1])

    @staticmethod
    def is_java(name: str) -> bool:
        return name in APPLICATIONS

    def command(self, name: str) -> list[str | Path]:
        if name == 'httpd':
            return ['/usr/sbin/apache2', '-d', self.root, '-f', self.root / 'httpd.conf', '-DFOREGROUND']
        if name == 'nginx':
            return ['/usr/sbin/nginx', '-p', self.root, '-c', self.root / 'nginx.conf', '-e', self.root / 'nginx.log']
        if name == 'Varnish':
            self.port('nginx')
            return ['/usr/sbin/varnishd', '-F', '-j', 'none', '-n', self.root / 'varnish', '-f', self.root / 'varnish.vcl', '-a', f'127.0.0.1:{self.ports[name]}',
                    '-T', 'none', '-s', 'malloc,64m', '-p', 'thread_pools=1']
        if name == 'Redis':
            return ['redis-server', '--bind', '127.0.0.1', '--port', str(self.ports[name]), '--save', '', '--dir', self.root]
        if name == WITH_REDIS:
            self.port('Redis')
        application = APPLICATIONS[name]
        recording = [f'-XX:StartFlightRecording=settings=profile,filename={TARGET}/{name.replace(" ", "-")}.jfr', '-XX:+UnlockDiagnosticVMOptions', '-XX:+DebugNonSafepoints', '-XX:FlightRecorderOptions=stackdepth=256']
        return ['java', '-Xms512m', '-Xmx512m', '-XX:+UseTransparentHugePages', '-Dreactor.netty.ioWorkerCount=1', *(recording if self.profile else []), '-cp', classpath(application.module, application.jars), 'io.apachemod.bench.BenchApplication',
                '--server.address=127.0.0.1', f'--server.port={self.ports[name]}', f'--bodies={self.bodies}', *(setting.format(root=self.root) for setting in application.settings)]

    def port(self, name: str) -> int:
        """Starts a server on first use."""
        if name not in self.processes:
            log = self.root / f'{name}.out'
            with log.open('w') as output:
                process = self.processes[name] = subprocess.Popen(['timeout', '3600', 'taskset', '-c', self.core, *self.command(name)], stdout=output, stderr=output)
            deadline = time.monotonic() + 120
            while not self.is_listening(self.ports[name]):
                if process.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f'{name} did not start:\n{log.read_text()}')
                time.sleep(0.1)
        return self.ports[name]

    def bytes_from_redis(self) -> int:
        figures = subprocess.run(['redis-cli', '-p', str(self.ports['Redis']), 'info', 'stats'], check=True, capture_output=True, text=True).stdout
        return int(re.findall(r'total_net_output_bytes:(\d+)', figures)[0])

    @staticmethod
    def is_listening(port: int) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(('127.0.0.1', port)) == 0

    @contextmanager
    def compiler(self, name: str) -> Iterator[Callable[[], float]]:
        """Lends a JVM's compiler the other core while it warms up, and gives a function for the seconds that it has worked."""
        wrapper = self.processes[name].pid
        java = Path(f'/proc/{wrapper}/task/{wrapper}/children').read_text().split()[0]
        threads = [task for task in Path(f'/proc/{java}/task').iterdir() if 'CompilerThre' in (task / 'comm').read_text()]

        def pin(*cores: str) -> None:
            for thread in threads:
                os.sched_setaffinity(int(thread.name), map(int, cores))

        pin(self.load_core)
        yield lambda: sum(int(ticks) for thread in threads for ticks in (thread / 'stat').read_text().rpartition(')')[2].split()[11:13]) / os.sysconf('SC_CLK_TCK')
        pin(self.core)

    def encoder_alone(self) -> float:
        return float(subprocess.run(['taskset', '-c', self.core, 'java', '-cp', classpath(), 'io.apachemod.bench.EncoderAlone', self.bodies / 'page.html'],
                                    check=True, capture_output=True, text=True).stdout)
