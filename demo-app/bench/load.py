"""One server doing one kind of work: checked with curl, and timed with wrk."""
import re
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import servers

MILLIS = {'us': 0.001, 'ms': 1, 's': 1000}


class Result(NamedTuple):
    rate: float
    p99: float


class Cell:

    def __init__(self, site: servers.Site, work: str, coding: str | None, body: str, server: str, host: str, path: str) -> None:
        self.site, self.work, self.coding, self.body, self.server = site, work, coding, body, server
        self.host = host
        self.label = f'{server}: {host}' if server == servers.WITH_REDIS else server
        # {100} in a path stands for each number up to 100
        many = re.search(r'\{(\d+)}', path)
        self.spread: list[str | Path] = ['-s', Path(__file__).with_name('entries.lua'), '--', path.replace(many[0], '%d'), many[1]] if many else []
        if (server, host) == ('httpd', 'tomcat'):
            site.port('plain Boot on Tomcat')
        self.url = f'http://127.0.0.1:{site.port(server)}{path.replace(many[0], "1") if many else path}'
        self.headers = ['-H', f'Host: {host}'] + (['-H', f'Accept-Encoding: {coding}'] if coding else [])
        self.results: list[Result] = []
        self.size = 0

    def is_costly(self) -> bool:
        return self.coding is not None and '/cached/' not in self.url

    def median(self) -> float:
        return statistics.median(result.rate for result in self.results)

    def against(self, other: 'Cell') -> str:
        """Gives the median and the quartiles of the ratios within each round, which a host that drifts does not disturb."""
        ratios = [ours.rate / theirs.rate for ours, theirs in zip(self.results, other.results)]
        low, middle, high = statistics.quantiles(ratios, method='inclusive') if len(ratios) > 1 else ratios * 3
        return f'{middle:.2f}x ({low:.2f} to {high:.2f})'

    def check(self) -> None:
        """Stops unless the answer is the right body in the right coding, from the cache where it should be, and past the rules."""
        received = self.site.root / 'received'
        # httpd stores a proxied body only when it arrives with no pause
        for attempt in range(20):
            answer = subprocess.run(['curl', '-fsS', '--noproxy', '*', *(['--compressed'] if self.coding else []), *self.headers, '-D', '-', '-o', received,
                                     '-w', '%{size_download}', self.url], check=True, capture_output=True, text=True).stdout.lower()
            if attempt > 0 and 'x-cache: miss' not in answer:
                break
        self.size = int(answer.split()[-1])
        coding = re.search(r'content-encoding: (\S+)', answer)
        faults = {
            'body': received.read_bytes() != (self.site.bodies / self.body).read_bytes(),
            'coding': (coding and coding.group(1)) != self.coding,
            'cache status': 'hit' in self.work and not re.search(r'(cache-status: apachemod;|x-cache:) hit', answer),
            'headers': 'rules' in self.work and 'x-rule-49:' not in answer,
        }
        for what in (what for what, wrong in faults.items() if wrong):
            sys.exit(f'{self.server} gave the wrong {what} for "{self.work}":\n{answer}')

    def measure(self, seconds: int) -> None:
        self.check()
        fetched = self.site.bytes_from_redis() if self.server == servers.WITH_REDIS else None
        self.results.append(self.run(seconds))
        if fetched is not None:
            # An entry's head is longer than 100 bytes, so this tells which store has answered
            each = (self.site.bytes_from_redis() - fetched) / (self.results[-1].rate * seconds)
            if (each > 100) != (self.host == 'redis'):
                sys.exit(f'{self.label} took {each:.0f} bytes from Redis for each request of "{self.work}"')

    def run(self, seconds: int, connections: int = 32) -> Result:
        connections = 320 if '320 connections' in self.work else connections
        output = subprocess.run(['taskset', '-c', self.site.load_core, 'wrk', '-t1', f'-c{connections}', f'-d{seconds}s', '--timeout', '20s', '--latency',
                                 *self.headers, self.url, *self.spread], check=True, capture_output=True, text=True).stdout
        if 'Non-2xx' in output or 'Socket errors' in output:
            sys.exit(f'{self.server} failed requests for "{self.work}":\n{output}')
        p99, unit = re.findall(r'99%\s+([\d.]+)(\w+)', output)[0]
        return Result(float(re.findall(r'Requests/sec:\s+([\d.]+)', output)[0]), float(p99) * MILLIS[unit])
