"""The words of the templates and of their scripts. A name in braces is filled in there."""

from railnoise.core.text import say

STEPS = {
    "files": say("Files"),
    "site": say("Site"),
    "listen": say("Listen"),
    "report": say("Report"),
}

TEXTS = {
    "steps": say("Steps"),
    "next": say("Next: {step}", step="{step}"),
    # The list of surveys
    "welcome": say("From the meter's memory card to a report"),
    "private": say("This page runs on your own computer. Your files stay on it."),
    "newSurvey": say("Start a survey"),
    "surveyName": say("Give it a name, such as the address and the month"),
    "create": say("Begin"),
    "yours": say("Your surveys"),
    "keptIn": say("Surveys are kept in {folder}.", folder="{folder}"),
    "sample": say("Try the sample"),
    "sampleName": say("Sample (simulated)"),
    "aboutSample": say("Nothing measured yet? Try the page on a simulated survey."),
    # Files
    "drop": say("Drop your files here"),
    "dropWhat": say(
        "The meter's logs and recordings, a weather file, a list of trains, photographs. "
        "Give each meter a folder of its own."
    ),
    "chooseFolder": say("Choose a folder"),
    "chooseFiles": say("Choose files"),
    "copied": say(
        "They are copied to {folder}, up to {size} GB each. No file there is replaced.",
        folder="{folder}",
        size="{size}",
    ),
    "noLog": say("None of these files is a meter's log or a recording. Add one to go on."),
    "cannotAssess": say("This must be put right before the levels can be calculated:"),
    "settle": say("To read the files"),
    "noZone": say("Choose the time zone first. Without it the weather can be an hour or more off."),
    "history": say("Sound level over time"),
    "otherFiles": say("Other files"),
    "count": say("{count} files", count="{count}"),
    "use": say("Use"),
    "leave-out": say("Leave out"),
    "unused": say("not used"),
    "unread": say("Could not be read"),
    "weather": say("Weather"),
    "noWeather": say(
        "The Methodology leaves out wind and rain, so the survey needs an hourly weather record."
    ),
    "findWeather": say("Get the weather from Environment Canada"),
    "near": say("Latitude and longitude of the site"),
    "nearHint": say(
        "Most online maps show them at a right click. They are sent to Environment Canada with "
        "the survey's dates, and nothing else is."
    ),
    "findStations": say("Find stations"),
    "station": say("Station"),
    "distance": say("Distance (km)"),
    "wind": say("Wind"),
    "amount": say("Precipitation"),
    "inWords": say("Rain or fog, in words"),
    "stationNote": say(
        "The last three columns count the hours observed, out of {hours}. If no one station has "
        "them all, download two.",
        hours="{hours}",
    ),
    "far": say("far from the site"),
    "download": say("Download"),
    "credit": say("Data Source: Environment and Climate Change Canada"),
    # Site
    "aboutSite": say("Leave empty what you do not know. Each answer is saved as you leave it."),
    "more": say("Wall, crossing and other details"),
    "sketch": say("Sketch to scale"),
    "noSketch": say("The sketch appears once the distance is given."),
    "traffic": say("Usual traffic"),
    "aboutTraffic": say("With a line for each type of train, the levels can be predicted too."),
    "trains": say("Trains that you saw"),
    "aboutTrains": say(
        "Enter every train that passed while you were watching. Its time is enough, and each one "
        "helps to tell the railway from other sounds."
    ),
    "watch": say("When you were watching"),
    "aboutWatch": say(
        "Add a line for each stretch of time. If there is none, it is inferred from the trains."
    ),
    "otherLogs": say("Those in {files} are counted already.", files="{files}"),
    "freight": say("Freight"),
    "passenger": say("Passenger"),
    "add": say("Add"),
    "delete": say("Delete"),
    # Report
    "findings": say("Findings"),
    "documents": say("Documents"),
    "make": say("Make the documents"),
    "old": say("The survey has changed since the documents were made."),
    "savedIn": say("They are also in {folder}.", folder="{folder}"),
    "toDo": say("Before you file it"),
    "nothingToDo": say("Nothing is left to do but to read the report and sign it."),
    "listen": say("Listen"),
    "write": say("Write"),
    "state": say("State"),
    "check": say("Check"),
    "checks": say("Shortfalls and warnings ({count})", count="{count}"),
    "inSurvey": say("In survey.toml: {keys}", keys="{keys}"),
    "answered": say("What you have written and stated"),
}

SCRIPT_TEXTS = {
    "working": say("Working…"),
    "copying": say("Copying {file}", file="{file}"),
    "saved": say("Saved"),
    "tooLarge": say("{file} is too large to be copied here.", file="{file}"),
    "stopped": say(
        "railnoise has stopped, so nothing more can be saved. Start it again, and use the new page."
    ),
    "fault": say("Something went wrong in railnoise. The window that started it has the details."),
}
