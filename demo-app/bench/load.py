"""One server doing one kind of work: checked with curl, and timed with wrk."""
import re
import statistics
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

Result = namedtuple('Result', 'rate p99')
MILLIS = {'us': 0.001, 'ms': 1, 's': 1000}


class Cell:

    def __init__(self, site, work, coding, body, server, host, path):
        self.site, self.work, self.coding, self.body, self.server = site, work, coding, body, server
        # {100} in a path stands for each number up to 100
        many = re.search(r'\{(\d+)}', path)
        self.spread = ['-s', Path(__file__).with_name('entries.lua'), '--', path.replace(many[0], '%d'), many[1]] if many else []
        self.url = f'http://127.0.0.1:{site.port(server)}{path.replace(many[0], "1") if many else path}'
        self.headers = ['-H', f'Host: {host}'] + (['-H', f'Accept-Encoding: {coding}'] if coding else [])
        self.results = []
        self.size = 0

    def is_costly(self):
        return self.coding is not None and '/cached/' not in self.url

    def median(self):
        return statistics.median(result.rate for result in self.results)

    def check(self):
        """Stops unless the answer is the right body in the right coding, from the cache where it should be, and past the rules."""
        received = self.site.root / 'received'
        for _ in range(2):
            answer = subprocess.run(['curl', '-fsS', '--noproxy', '*', *(['--compressed'] if self.coding else []), *self.headers, '-D', '-', '-o', received,
                                     '-w', '%{size_download}', self.url], check=True, capture_output=True, text=True).stdout.lower()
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

    def run(self, seconds, connections=32):
        connections = 320 if '320 connections' in self.work else connections
        output = subprocess.run(['taskset', '-c', self.site.load_core, 'wrk', '-t1', f'-c{connections}', f'-d{seconds}s', '--timeout', '20s', '--latency',
                                 *self.headers, self.url, *self.spread], check=True, capture_output=True, text=True).stdout
        if 'Non-2xx' in output or 'Socket errors' in output:
            sys.exit(f'{self.server} failed requests for "{self.work}":\n{output}')
        p99 = re.search(r'99%\s+([\d.]+)(\w+)', output)
        return Result(float(re.search(r'Requests/sec:\s+([\d.]+)', output).group(1)), float(p99.group(1)) * MILLIS[p99.group(2)])
