<configuration>
	<appender name="CONSOLE" class="ch.qos.logback.core.ConsoleAppender">
		<encoder>
			<pattern>%level %logger{0}: %msg%n%ex{3}</pattern>
		</encoder>
	</appender>
	<logger name="io.apachemod" level="INFO"/>
	<root level="WARN">
		<appender-ref ref="CONSOLE"/>
	</root>
</configuration>
