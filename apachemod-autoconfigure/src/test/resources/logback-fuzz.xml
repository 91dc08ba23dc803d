<configuration>
	<!-- Nearly every fuzzed input earns a warning -->
	<root level="OFF"/>
</configuration>
